import type { DecryptedMatrix, Matrix } from "@fame/hemm";

const SHOWN_SIDE = 64;

/** A decrypted matrix without its noise, which could reveal the secret key. */
export interface Result {
  readonly rows: number;
  readonly cols: number;
  /** The top left entries. */
  readonly corner: readonly (readonly string[])[];
  readonly csv: Blob;
  readonly errorBound: number;
  /** The largest power of ten that an entry is rounded to. It adds at most half of itself to the error. */
  readonly unit: number;
  /** The smallest, where entries have error bounds of their own. */
  readonly finestUnit: number;
  /** What the library says has no significant digit. */
  readonly warnings: readonly string[];
  /** The largest difference from the factors' float64 product, where they are known and give this shape. */
  readonly error: number | undefined;
}

function largestError({ rows, cols, data }: Matrix, a?: Matrix, b?: Matrix): number | undefined {
  if (!a || !b || a.rows !== rows || a.cols !== b.rows || b.cols !== cols) return undefined;
  let largest = 0;
  for (let i = 0; i < rows; i++) {
    const exact = new Float64Array(cols);
    for (let k = 0; k < a.cols; k++) {
      const factor = a.data[i * a.cols + k];
      for (let j = 0; j < cols; j++) exact[j] += factor * b.data[k * cols + j];
    }
    for (let j = 0; j < cols; j++) largest = Math.max(largest, Math.abs(data[i * cols + j] - exact[j]));
  }
  return largest;
}

/** How entries with one error bound are written. */
interface Rounding {
  readonly unit: number;
  /** The shortest text, for a file. */
  print(value: number): string;
  /** With the trailing zeros that line the decimal points up. */
  align(value: number): string;
}

/** Rounds as `fame decrypt` does: to the smallest power of ten that is at least half the error bound. */
function roundingFor(errorBound: number): Rounding {
  const [digits, power] = (errorBound / 2).toExponential().split("e").map(Number);
  const exponent = digits > 1 ? power + 1 : power;
  const unit = errorBound && Number(`1e${exponent}`);
  const round = (value: number): number =>
    unit ? Math.sign(value) * Number(`${BigInt(Math.round(Math.abs(value) / unit))}e${exponent}`) : value;
  const shortest = (value: number): string => (Math.abs(value) < 1e15 ? String(value) : value.toExponential());
  const padded = (value: number): string =>
    exponent < 0 && exponent > -12 && Math.abs(value) < 1e15 * unit ? value.toFixed(-exponent) : shortest(value);
  return { unit, print: (value) => shortest(round(value)), align: (value) => padded(round(value)) };
}

/** The result, with each entry rounded by its own error bound. */
export function present(matrix: DecryptedMatrix, a?: Matrix, b?: Matrix): Result {
  const { rows, cols, data, errorBound, errorBounds } = matrix;
  const roundings = new Map([...new Set(errorBounds ?? [errorBound])].map((bound) => [bound, roundingFor(bound)]));
  const roundingAt = (index: number): Rounding => roundings.get(errorBounds?.[index] ?? errorBound) as Rounding;
  const row = (i: number, length: number, style: "print" | "align"): string[] =>
    Array.from({ length }, (_, j) => roundingAt(i * cols + j)[style](data[i * cols + j]));
  return {
    rows,
    cols,
    corner: Array.from({ length: Math.min(rows, SHOWN_SIDE) }, (_, i) => row(i, Math.min(cols, SHOWN_SIDE), "align")),
    csv: new Blob(Array.from({ length: rows }, (_, i) => `${row(i, cols, "print").join(",")}\n`)),
    errorBound,
    unit: roundingFor(errorBound).unit,
    finestUnit: roundingFor(Math.min(...roundings.keys())).unit,
    warnings: matrix.warnings,
    error: largestError(matrix, a, b),
  };
}
