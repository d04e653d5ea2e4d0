import { describeValue, FameError, isList } from "@fame/math/internal";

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

/** The sides of a product of an m x l matrix and an l x n one. */
export type Shape = readonly [m: number, l: number, n: number];

export const sizeText = ({ rows, cols }: Size): string => `${rows}x${cols}`;

export function checkSize({ rows, cols }: Size, what = "The matrix"): void {
  if (![rows, cols].every((side) => Number.isInteger(side) && side >= 1)) {
    throw new FameError(
      "invalid-input",
      `${what} must have at least one row and one column, in whole numbers, not ${describeValue(rows)}x${describeValue(cols)}.`,
    );
  }
  if (rows > MAX_SIDE || cols > MAX_SIDE || rows * cols > MAX_ENTRIES) {
    throw new FameError(
      "too-large",
      `${what} is ${rows}x${cols}. The limits are ${MAX_SIDE} on a side and ${MAX_ENTRIES} entries. Split it into blocks.`,
    );
  }
}

export function cellName(index: number, cols: number): string {
  return `row ${Math.floor(index / cols) + 1}, column ${(index % cols) + 1}`;
}

/** What structuredClone, postMessage or JSON leaves of a key or an encrypted matrix. */
export const COPY_TEXT = "a copy of its public fields, with no data: send it with serialize and deserialize";

/** A checked copy, so that later changes to the caller's data do not matter. */
export function toMatrix(input: MatrixLike): Matrix {
  if ((input as { kind?: unknown } | null)?.kind === "ciphertext")
    throw new FameError("wrong-kind", `This is no encrypted matrix, but ${COPY_TEXT}.`);
  const nested = Array.isArray(input) ? (input as ArrayLike<number>[]) : undefined;
  const flat = input as Matrix;
  if (nested ? nested.length > 0 && !isList(nested[0]) : !isList(flat?.data)) {
    throw new FameError(
      "invalid-input",
      "Expected a matrix: an array of rows such as [[1, 2], [3, 4]], or { rows, cols, data }.",
    );
  }
  const { rows, cols } = nested ? { rows: nested.length, cols: nested[0]?.length ?? 0 } : flat;
  checkSize({ rows, cols });
  if (!nested && flat.data.length !== rows * cols) {
    throw new FameError(
      "invalid-input",
      `A ${rows}x${cols} matrix needs ${rows * cols} entries in data, not ${flat.data.length}.`,
    );
  }
  const data = new Float64Array(rows * cols);
  for (let i = 0; i < rows; i++) {
    const [source, start] = nested ? [nested[i], 0] : [flat.data, i * cols];
    if (nested && (!isList(source) || source.length !== cols)) {
      const found = isList(source) ? `has ${source.length} entries` : "is not a list";
      throw new FameError(
        "invalid-input",
        `Row ${i + 1} ${found}, and row 1 has ${cols} entries. Make every row the same length.`,
      );
    }
    for (let j = 0; j < cols; j++) {
      const value: unknown = source[start + j];
      if (!Number.isFinite(value)) {
        const found = typeof value === "number" || value == null ? String(value) : `a ${typeof value}`;
        throw new FameError(
          "invalid-input",
          `The entry at ${cellName(i * cols + j, cols)} is ${found}. Replace it with a finite number.`,
        );
      }
      data[i * cols + j] = value as number;
    }
  }
  return { rows, cols, data };
}

export function transposed({ rows, cols, data }: Matrix): Matrix {
  const out = new Float64Array(data.length);
  for (let i = 0; i < rows; i++) for (let j = 0; j < cols; j++) out[j * rows + i] = data[i * cols + j];
  return { rows: cols, cols: rows, data: out };
}
