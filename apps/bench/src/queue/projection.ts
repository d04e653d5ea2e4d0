import { blockCost, blocksOf, chooseBlockSize, type Size, TILE } from "@fame/hemm/internal";
import { summarise } from "../statistics.ts";
import type { BlockCost, Measurements } from "./measure.ts";

/** What a product costs, by the tile. */
export interface Rates {
  /** A worker's seconds for a unit of `blockCost`. */
  readonly unit: number;
  /** The submitter's seconds for each tile of the result. */
  readonly submitter: number;
  readonly inputBytes: number;
  readonly outputBytes: number;
}

export interface Projection {
  readonly block: Size;
  readonly blocks: number;
  /** What the workers read and write in all, with the key left out. */
  readonly bytes: number;
  readonly seconds: number;
}

function tilesOf(size: number, { rows, cols }: Size): { inputs: number; cost: number; outputs: number } {
  const [m, k, n] = [rows, size, cols].map((side) => Math.ceil(side / TILE));
  return { inputs: k * (m + n), cost: blockCost([m, k, n]), outputs: m * n };
}

/** The unit is the sampled blocks' median. The whole runs give only the submitter's part. */
export function ratesOf({ size, samples, rounds }: Pick<Measurements, "size" | "samples" | "rounds">): Rates {
  const largest = samples.at(-1) as BlockCost;
  return {
    unit: summarise(samples.map((block) => block.seconds / tilesOf(size, block).cost)).median,
    submitter: summarise(rounds.map(({ submitter }) => submitter)).median / (size / TILE) ** 2,
    inputBytes: largest.bytesRead / tilesOf(size, largest).inputs,
    outputBytes: largest.bytesWritten / tilesOf(size, largest).outputs,
  };
}

/** Equal, warm, one-thread workers take the command's blocks in waves, and share one link to the store. */
export function project(rates: Rates, size: number, workers: number, bytesPerSecond: number): Projection {
  const shape = [size, size, size] as const;
  const block = chooseBlockSize(shape, Math.max(2, workers));
  const all = blocksOf(shape, block).map((each) => tilesOf(size, each));
  const bytes = all.reduce((sum, each) => sum + each.inputs * rates.inputBytes + each.outputs * rates.outputBytes, 0);
  const wave = all[0].cost * rates.unit;
  const submitting = rates.submitter * (size / TILE) ** 2;
  const computing = Math.ceil(all.length / workers) * wave;
  // A worker reads, then computes. With one wave the two cannot overlap, and with many they do.
  const moving = bytes / bytesPerSecond;
  const seconds = submitting + Math.max(computing + moving / Math.ceil(all.length / workers), moving + wave);
  return { block, blocks: all.length, bytes, seconds };
}
