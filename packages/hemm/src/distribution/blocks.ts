import { range } from "@fame/ckks/internal";
import { TILE, tilesAcross } from "../algorithms/layout.ts";
import type { Shape, Size } from "../matrix.ts";
import type { Region } from "../operations/parts.ts";

/** Past this many tiles a side, a block saves little more work, and a worker's failure loses more. */
const LARGEST_SIDE = 16;

/** By a worker's profile: reading and preparing an input tile, and finishing and writing an output tile. */
const INPUT_COST = 22;
const OUTPUT_COST = 8;

/** A block's work, in products of two prepared tiles. The sides are in tiles. */
export function blockCost([m, k, n]: Shape): number {
  return k * (m + n) * INPUT_COST + m * n * (k + OUTPUT_COST);
}

/** The blocks of a product's output, row by row. The sides of `size` are multiples of a tile's. */
export function blocksOf([m, , n]: Shape, size: Size): Region[] {
  const spans = (side: number, step: number): number[][] =>
    range(0, Math.ceil(side / step)).map((i) => [i * step, Math.min(step, side - i * step)]);
  return spans(m, size.rows).flatMap(([top, rows]) =>
    spans(n, size.cols).map(([left, cols]) => ({ top, left, rows, cols })),
  );
}

/**
 * The size of block with which equal workers finish soonest. Each block prepares its own inputs, so small blocks repeat
 * work, and large ones leave workers idle. Only the time depends on the choice.
 */
export function chooseBlockSize(shape: Shape, workers: number): Size {
  const [m, k, n] = shape.map(tilesAcross);
  const sides = (tiles: number): number[] => range(1, Math.min(tiles, LARGEST_SIDE) + 1);
  const time = ([rows, cols]: number[]): number =>
    Math.ceil((Math.ceil(m / rows) * Math.ceil(n / cols)) / workers) * blockCost([rows, k, cols]);
  const [rows, cols] = sides(m)
    .flatMap((down) => sides(n).map((across) => [down, across]))
    .reduce((best, size) => (time(size) < time(best) ? size : best));
  return { rows: rows * TILE, cols: cols * TILE };
}
