import { describeValue, FameError } from "@fame/math/internal";

export const MAX_SIDE = 2 ** 16;
export const MAX_ENTRIES = 2 ** 24;

/** A plaintext matrix. `data` is row-major. */
export interface Matrix {
  readonly rows: number;
  readonly cols: number;
  readonly data: Float64Array;
}

export type MatrixLike =
  readonly ArrayLike<number>[] | { readonly rows: number; readonly cols: number; readonly data: ArrayLike<number> };

export interface Size {
  readonly rows: number;
  readonly cols: number;
}

/** Bounds on the norms of a matrix. */
export interface Norms {
  /** The Euclidean length of its longest row, and of its longest column. */
  readonly row: number;
  readonly column: number;
  readonly spectral: number;
  readonly frobenius: number;
  /** The largest sum of the absolute values in one row, and in one column. */
  readonly rowSum: number;
  readonly columnSum: number;
}

/** The first row and column of a part of a matrix. */
export interface Origin {
  readonly top: number;
  readonly left: number;
}

/** A rectangle of a matrix, in entries. */
export type Region = Origin & Size;

/** The sides of a product of an m x l matrix and an l x n one. */
export type Shape = readonly [m: number, l: number, n: number];

/** One of a product's two operands. */
export type Side = "left" | "right";

export const sizeText = ({ rows, cols }: Size): string => `${rows}x${cols}`;

/** A vector is limited only by its entries. */
export function isWithinLimits({ rows, cols }: Size): boolean {
  return rows * cols <= MAX_ENTRIES && (Math.max(rows, cols) <= MAX_SIDE || Math.min(rows, cols) === 1);
}

/** Refuses a size that is not whole, or is past the limits. `subject` starts the message. */
export function checkSize({ rows, cols }: Size, subject = "The matrix"): void {
  if (![rows, cols].every((side) => Number.isInteger(side) && side >= 1)) {
    throw new FameError(
      "invalid-input",
      `${subject} must have at least one row and one column, in whole numbers, not ${describeValue(rows)}x${describeValue(cols)}.`,
    );
  }
  if (!isWithinLimits({ rows, cols })) {
    throw new FameError(
      "too-large",
      `${subject} is ${rows}x${cols}. The limits are ${MAX_SIDE} on a side, unless the other is 1, and ${MAX_ENTRIES} entries. Split it into blocks.`,
    );
  }
}

/** The place of a row-major index, counted from 1, for a message. */
export function cellName(index: number, cols: number): string {
  return `row ${Math.floor(index / cols) + 1}, column ${(index % cols) + 1}`;
}

export function transposeMatrix({ rows, cols, data }: Matrix): Matrix {
  const transposed = new Float64Array(data.length);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < cols; j++) transposed[j * rows + i] = data[i * cols + j];
  }
  return { rows: cols, cols: rows, data: transposed };
}

/** A copy of a region of a matrix. */
export function cutMatrix(matrix: Matrix, { top, left, rows, cols }: Region): Matrix {
  const data = new Float64Array(rows * cols);
  for (let i = 0; i < rows; i++) {
    const start = (top + i) * matrix.cols + left;
    data.set(matrix.data.subarray(start, start + cols), i * cols);
  }
  return { rows, cols, data };
}
