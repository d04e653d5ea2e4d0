import type { Matrix } from "@fame/hemm";

/** Entries are uniform in [-1, 1]. */
export function randomMatrix(rows: number, cols: number): Matrix {
  return { rows, cols, data: Float64Array.from({ length: rows * cols }, () => 2 * Math.random() - 1) };
}

/** The largest difference, over every entry, between `actual` and the float64 product. NaN if any entry is NaN. */
export function largestError(a: Matrix, b: Matrix, actual: Matrix): number {
  if (actual.rows !== a.rows || actual.cols !== b.cols)
    throw new RangeError(`The product should be ${a.rows} x ${b.cols}, not ${actual.rows} x ${actual.cols}.`);
  const exact = new Float64Array(b.cols);
  let worst = 0;
  for (let i = 0; i < a.rows; i++) {
    exact.fill(0);
    for (let k = 0; k < a.cols; k++) {
      const factor = a.data[i * a.cols + k];
      for (let j = 0; j < b.cols; j++) exact[j] += factor * b.data[k * b.cols + j];
    }
    for (let j = 0; j < b.cols; j++) worst = Math.max(worst, Math.abs(exact[j] - actual.data[i * b.cols + j]));
  }
  return worst;
}
