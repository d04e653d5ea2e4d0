import { describeValue, FameError } from "@fame/math/internal";
import { largestOf } from "../../collections.ts";
import { LARGEST_MAGNITUDE, powerOfTwoAbove, SMALLEST_MAGNITUDE } from "../../encrypted/metadata.ts";
import { cellName, type Matrix } from "../../matrix.ts";

/** The Gram matrix is formed only if that takes at most this many multiplications. */
const GRAM_WORK = 2 ** 25;
/** Lets an orthogonal matrix, printed to a few digits, have a norm of about 1 and not 2. */
const NORM_SLACK = 1 + 2 ** -10;

/** Returns a magnitude, unless it is too near the ends of float64's range. */
export function checkMagnitude(magnitude: number): number {
  if (magnitude >= SMALLEST_MAGNITUDE && magnitude <= LARGEST_MAGNITUDE) return magnitude;
  const fault = magnitude > 1 ? "too large for float64" : "too small for float64";
  const direction = magnitude > 1 ? "down" : "up";
  throw new FameError(
    "too-large",
    `The entries could be ${fault}, which holds bounds from 2^${Math.log2(SMALLEST_MAGNITUDE)} to ` +
      `2^${Math.log2(LARGEST_MAGNITUDE)} here. Scale the matrices ${direction} first.`,
  );
}

export function largestEntry({ data }: Matrix): number {
  let largest = 0;
  for (let i = 0; i < data.length; i++) largest = Math.max(largest, Math.abs(data[i]));
  return largest;
}

/** A power of two that no entry exceeds: from `stated` if given, else from the data. An all-zero matrix gets 1. */
export function boundOf(matrix: Matrix, stated?: number): number {
  if (stated !== undefined && !(Number.isFinite(stated) && stated > 0)) {
    throw new FameError(
      "invalid-input",
      `The bound (bound, --bound) must be a positive number, not ${describeValue(stated)}.`,
    );
  }
  const largest = largestEntry(matrix);
  if (stated !== undefined && largest > stated) {
    const index = matrix.data.findIndex((x) => Math.abs(x) > stated);
    throw new FameError(
      "invalid-input",
      `The entry at ${cellName(index, matrix.cols)} exceeds the stated bound of ${stated}. Raise the bound (--bound), or leave it out.`,
    );
  }
  return checkMagnitude(powerOfTwoAbove(Math.max(SMALLEST_MAGNITUDE, stated ?? (largest || 1))));
}

/** The largest absolute row sum of the smaller Gram matrix, which bounds the squared spectral norm. */
function gramBound({ rows, cols, data }: Matrix): number {
  const byRows = rows <= cols;
  const lines = byRows ? rows : cols;
  const length = byRows ? cols : rows;
  const betweenLines = byRows ? cols : 1;
  const alongLine = byRows ? 1 : cols;
  const sums = new Float64Array(lines);
  for (let a = 0; a < lines; a++) {
    for (let b = 0; b <= a; b++) {
      let dot = 0;
      for (let k = 0; k < length; k++) {
        dot += data[a * betweenLines + k * alongLine] * data[b * betweenLines + k * alongLine];
      }
      sums[a] += Math.abs(dot);
      if (b < a) sums[b] += Math.abs(dot);
    }
  }
  return largestOf(sums);
}

/** A bound on the spectral norm, over `magnitude`, rounded up to about a power of two so that it says little. */
export function spectralNormOf(matrix: Matrix, magnitude: number): number {
  const { rows, cols } = matrix;
  const data = matrix.data.map((x) => x / magnitude);
  const rowSums = new Float64Array(rows);
  const columnSums = new Float64Array(cols);
  let squares = 0;
  for (let i = 0; i < data.length; i++) {
    squares += data[i] ** 2;
    rowSums[Math.floor(i / cols)] += Math.abs(data[i]);
    columnSums[i % cols] += Math.abs(data[i]);
  }
  const isGramCheap = (rows * cols * Math.min(rows, cols)) / 2 <= GRAM_WORK;
  const gram = isGramCheap ? gramBound({ rows, cols, data }) : squares;
  const norm = Math.sqrt(Math.min(squares, gram, largestOf(rowSums) * largestOf(columnSums)));
  return Math.min(Math.sqrt(rows * cols), NORM_SLACK * powerOfTwoAbove(Math.max(1, norm / NORM_SLACK)));
}
