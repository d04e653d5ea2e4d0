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

/** The first row and column of a part of a matrix. */
export interface Origin {
  readonly top: number;
  readonly left: number;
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

const hasFields = (value: unknown, ...names: string[]): boolean =>
  typeof value === "object" && value !== null && names.every((name) => name in value);

const isComplex = (value: unknown): boolean =>
  hasFields(value, "re", "im") || hasFields(value, "real", "imag") || hasFields(value, "real", "imaginary");

const COMPLEX_CURE = "FAME computes on real numbers, so pass the real and imaginary parts as two matrices.";

/** What an entry that is no finite number is, and what to do about it. Text is not quoted, since it is the user's data. */
function entryFault(value: unknown): string {
  if (isList(value))
    return "a list, so the matrix is nested three deep. Pass one matrix, as an array of rows of numbers.";
  if (isComplex(value)) return `a complex number. ${COMPLEX_CURE}`;
  if (["string", "bigint", "boolean"].includes(typeof value)) return `a ${typeof value}. Convert it with Number().`;
  return `${describeValue(value)}. Replace it with a finite number.`;
}

/** Refuses what is neither an array of rows nor `{ rows, cols, data }`, and names what it is where that helps. */
function checkForm(input: unknown): void {
  const isRows = Array.isArray(input) && (input.length === 0 || isList(input[0]));
  if (isRows || (hasFields(input, "rows", "cols") && isList((input as Matrix).data))) return;
  const first = isList(input) ? input[0] : undefined;
  let cause = "";
  if (isComplex(input) || isComplex(first)) cause = ` This holds complex numbers. ${COMPLEX_CURE}`;
  else if (typeof first === "number")
    cause = " This is a flat list: write a row as [list], or a column as list.map((x) => [x]).";
  else if (isList((input as Matrix | undefined)?.data)) cause = " This has data, and lacks rows or cols.";
  throw new FameError(
    "invalid-input",
    `Expected a matrix: an array of rows such as [[1, 2], [3, 4]], or { rows, cols, data }.${cause}`,
  );
}

/** A checked copy, so that later changes to the caller's data do not matter. */
export function toMatrix(input: MatrixLike): Matrix {
  if ((input as { kind?: unknown } | null)?.kind === "ciphertext")
    throw new FameError("wrong-kind", `This is no encrypted matrix, but ${COPY_TEXT}.`);
  const nested = Array.isArray(input) ? (input as ArrayLike<number>[]) : undefined;
  const flat = input as Matrix;
  checkForm(input);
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
        throw new FameError("invalid-input", `The entry at ${cellName(i * cols + j, cols)} is ${entryFault(value)}`);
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
