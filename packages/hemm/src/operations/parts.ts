import { range } from "@fame/ckks/internal";
import { TILE, tilesAcross } from "../algorithms/layout.ts";
import type { Origin, Size } from "../matrix.ts";
import type { Plain } from "./plain.ts";

/** A rectangle of a matrix, in entries. */
export type Region = Origin & Size;

/** A region of a plaintext. It keeps the bounds of the whole, which hold for it too. */
export function partOf(plain: Plain, { top, left, rows, cols }: Region): Plain {
  const { matrix } = plain;
  const data = new Float64Array(rows * cols);
  for (let i = 0; i < rows; i++) {
    const start = (top + i) * matrix.cols + left;
    data.set(matrix.data.subarray(start, start + cols), i * cols);
  }
  const origin = { top: top + (plain.origin?.top ?? 0), left: left + (plain.origin?.left ?? 0) };
  return { ...plain, matrix: { rows, cols, data }, origin };
}

/** Where a region's tiles are among those of the whole matrix. The region starts at the corner of a tile. */
export function tilesIn(whole: Size, { top, left, rows, cols }: Region): number[] {
  return range(top / TILE, tilesAcross(top + rows)).flatMap((i) =>
    range(left / TILE, tilesAcross(left + cols)).map((j) => i * tilesAcross(whole.cols) + j),
  );
}
