import { describeValue, FameError } from "@fame/math/internal";
import { cellName, type Matrix } from "../matrix.ts";
import { checkMagnitude, powerOfTwoAbove, SMALLEST_MAGNITUDE } from "./facts.ts";

/** The Gram matrix is formed only if that takes at most this many multiplications. */
const GRAM_WORK = 2 ** 25;
/** Lets an orthogonal matrix, printed to a few digits, have a norm of about 1 and not 2. */
const NORM_SLACK = 1 + 2 ** -10;

/** A power of two that no entry exceeds: from `stated` if given, else from the data. An all-zero matrix gets 1. */
export function boundOf({ cols, data }: Matrix, stated?: number): number {
  if (stated !== undefined && !(Number.isFinite(stated) && stated > 0)) {
    throw new FameError(
      "invalid-input",
      `The bound (bound, --bound) must be a positive number, not ${describeValue(stated)}.`,
    );
  }
  let largest = 0;
  for (let i = 0; i < data.length; i++) largest = Math.max(largest, Math.abs(data[i]));
  if (stated !== undefined && largest > stated) {
    const cell = cellName(
      data.findIndex((x) => Math.abs(x) > stated),
      cols,
    );
    throw new FameError(
      "invalid-input",
      `The entry at ${cell} exceeds the stated bound of ${stated}. Raise the bound (--bound), or leave it out.`,
    );
  }
  return checkMagnitude(powerOfTwoAbove(Math.max(SMALLEST_MAGNITUDE, stated ?? (largest || 1))));
}

/** The largest absolute row sum of the smaller Gram matrix, which bounds the squared spectral norm. */
function gramBound({ rows, cols }: Matrix, data: Float64Array): number {
  const [count, length, across, along] = rows <= cols ? [rows, cols, cols, 1] : [cols, rows, 1, cols];
  const sums = new Float64Array(count);
  for (let a = 0; a < count; a++) {
    for (let b = 0; b <= a; b++) {
      let dot = 0;
      for (let k = 0; k < length; k++) dot += data[a * across + k * along] * data[b * across + k * along];
      sums[a] += Math.abs(dot);
      if (b < a) sums[b] += Math.abs(dot);
    }
  }
  return Math.max(...sums);
}

/** A bound on the spectral norm, over `magnitude`, rounded up to about a power of two so that it says little. */
export function normOf(matrix: Matrix, magnitude: number): number {
  const { rows, cols } = matrix;
  const data = matrix.data.map((x) => x / magnitude);
  const [rowSums, columnSums] = [new Float64Array(rows), new Float64Array(cols)];
  let squares = 0;
  for (let i = 0; i < data.length; i++) {
    squares += data[i] ** 2;
    rowSums[Math.floor(i / cols)] += Math.abs(data[i]);
    columnSums[i % cols] += Math.abs(data[i]);
  }
  const most = (sums: Float64Array): number => sums.reduce((a, b) => Math.max(a, b));
  const gram = (rows * cols * Math.min(rows, cols)) / 2 <= GRAM_WORK ? gramBound(matrix, data) : squares;
  const norm = Math.sqrt(Math.min(squares, gram, most(rowSums) * most(columnSums)));
  return Math.min(Math.sqrt(rows * cols), NORM_SLACK * powerOfTwoAbove(Math.max(1, norm / NORM_SLACK)));
}
