import type { Matrix, Size } from "../../matrix.ts";
import { NO_ENTRY, type Selection } from "./graph.ts";

// The operations of a graph on plaintext matrices, in float64.

export function mapEntries(matrix: Matrix, map: (entry: number) => number): Matrix {
  return { rows: matrix.rows, cols: matrix.cols, data: matrix.data.map(map) };
}

export function identityMatrix({ rows, cols }: Size): Matrix {
  const data = new Float64Array(rows * cols);
  for (let i = 0; i < Math.min(rows, cols); i++) data[i * cols + i] = 1;
  return { rows, cols, data };
}

/** A matrix with its single row, column or entry repeated to a size. */
export function repeatTo(matrix: Matrix, { rows, cols }: Size): Matrix {
  if (matrix.rows === rows && matrix.cols === cols) return matrix;
  const data = new Float64Array(rows * cols);
  for (let i = 0; i < rows; i++) {
    const start = matrix.rows === 1 ? 0 : i * matrix.cols;
    if (matrix.cols === 1) data.fill(matrix.data[start], i * cols, (i + 1) * cols);
    else data.set(matrix.data.subarray(start, start + cols), i * cols);
  }
  return { rows, cols, data };
}

export function combineEntries(a: Matrix, b: Matrix, size: Size, combine: (x: number, y: number) => number): Matrix {
  const right = repeatTo(b, size).data;
  return { rows: size.rows, cols: size.cols, data: repeatTo(a, size).data.map((x, index) => combine(x, right[index])) };
}

export function multiplyMatrices(a: Matrix, b: Matrix): Matrix {
  const { cols } = b;
  const data = new Float64Array(a.rows * cols);
  for (let i = 0; i < a.rows; i++) {
    for (let k = 0; k < a.cols; k++) {
      const entry = a.data[i * a.cols + k];
      for (let j = 0; j < cols; j++) data[i * cols + j] += entry * b.data[k * cols + j];
    }
  }
  return { rows: a.rows, cols, data };
}

/** The entries that a selection takes from the operands that are present, and zero elsewhere. */
export function selectEntries(operands: readonly (Matrix | undefined)[], size: Size, selection: Selection): Matrix {
  const { operandOf, indexOf } = selection;
  const data = new Float64Array(indexOf.length);
  for (let at = 0; at < data.length; at++) {
    const operand = operands[operandOf[at]];
    if (operand && indexOf[at] !== NO_ENTRY) data[at] = operand.data[indexOf[at]];
  }
  return { rows: size.rows, cols: size.cols, data };
}
