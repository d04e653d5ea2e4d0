import { range } from "@fame/ckks/internal";
import { cheapestOf } from "../collections.ts";
import type { Region, Shape, Size } from "../matrix.ts";

/** How a product's output is cut into blocks that workers compute alone. */
export interface BlockRules {
  /** The sides of a block are multiples of this. */
  readonly unit: number;
  /** Past this side a block saves little more work, and a worker's failure loses more. */
  readonly largestSide: number;
  /** The work of a block that is a product of this shape, in any fixed unit. */
  cost(shape: Shape): number;
}

/** The blocks of a product's output, row by row. */
export function blocksOf([m, , n]: Shape, { rows, cols }: Size): Region[] {
  const startsAlong = (side: number, length: number): number[] =>
    range(0, Math.ceil(side / length)).map((i) => i * length);
  return startsAlong(m, rows).flatMap((top) =>
    startsAlong(n, cols).map((left) => ({ top, left, rows: Math.min(rows, m - top), cols: Math.min(cols, n - left) })),
  );
}

/**
 * The size of block with which equal workers finish soonest. Each block prepares its own inputs, so small blocks repeat
 * work, and large ones leave workers idle. Only the time depends on the choice.
 */
export function chooseBlockSize({ unit, largestSide, cost }: BlockRules, [m, l, n]: Shape, workers: number): Size {
  const lengthsAlong = (side: number): number[] =>
    range(1, Math.ceil(Math.min(side, largestSide) / unit) + 1).map((units) => units * unit);
  const sizes = lengthsAlong(m).flatMap((rows) => lengthsAlong(n).map((cols) => ({ rows, cols })));
  return cheapestOf(sizes, ({ rows, cols }) => {
    const blocks = Math.ceil(m / rows) * Math.ceil(n / cols);
    return Math.ceil(blocks / workers) * cost([rows, l, cols]);
  });
}
