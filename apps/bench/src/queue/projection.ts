import { blocksOf, chooseBlockSize, defaultBlocks, type Size } from "@fame/hemm/internal";
import { summarise } from "../statistics.ts";
import type { BlockCost, Measurements } from "./measure.ts";

const BLOCKS = defaultBlocks();

/** What a product costs, by the tile. */
export interface Rates {
  /** A worker's seconds for a unit of a block's cost. */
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
  const [m, k, n] = [rows, size, cols].map((side) => Math.ceil(side / BLOCKS.unit));
  return { inputs: k * (m + n), cost: BLOCKS.cost([rows, size, cols]), outputs: m * n };
}

/**
 * The rates behind some measurements. A worker's is the sampled blocks' median, and the whole runs give the
 * submitter's.
 */
export function fitRates({ size, samples, rounds }: Pick<Measurements, "size" | "samples" | "rounds">): Rates {
  const largest = samples.at(-1) as BlockCost;
  return {
    unit: summarise(samples.map((block) => block.seconds / tilesOf(size, block).cost)).median,
    submitter: summarise(rounds.map(({ submitter }) => submitter)).median / (size / BLOCKS.unit) ** 2,
    inputBytes: largest.bytesRead / tilesOf(size, largest).inputs,
    outputBytes: largest.bytesWritten / tilesOf(size, largest).outputs,
  };
}

/**
 * The modelled cost of a product, where equal, warm, one-thread workers take its blocks in waves and share one link.
 */
export function projectRun(rates: Rates, size: number, workers: number, bytesPerSecond: number): Projection {
  const shape = [size, size, size] as const;
  const block = chooseBlockSize(BLOCKS, shape, Math.max(2, workers));
  const blocks = blocksOf(shape, block).map((each) => tilesOf(size, each));
  const bytes = blocks.reduce(
    (sum, each) => sum + each.inputs * rates.inputBytes + each.outputs * rates.outputBytes,
    0,
  );
  const waveSeconds = blocks[0].cost * rates.unit;
  const waves = Math.ceil(blocks.length / workers);
  const submitterSeconds = rates.submitter * (size / BLOCKS.unit) ** 2;
  // A worker reads, then computes. With one wave the two cannot overlap, and with many they do.
  const transferSeconds = bytes / bytesPerSecond;
  const computeBound = waves * waveSeconds + transferSeconds / waves;
  const transferBound = transferSeconds + waveSeconds;
  const seconds = submitterSeconds + Math.max(computeBound, transferBound);
  return { block, blocks: blocks.length, bytes, seconds };
}
