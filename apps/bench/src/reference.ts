import type { DecryptedMatrix, Matrix } from "@fame/hemm";

/** The error allowed where a contender gives no bound: far above any noise, and far below a wrong product's. */
const TOLERANCE = 1e-3;

/** A matrix with entries that are uniform in [-1, 1]. */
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

/** Throws unless the product was right. A NaN arrives from another process as null, since JSON has no NaN. */
export function checkProduct({ maxError, errorBound = TOLERANCE }: { maxError: number; errorBound?: number }): void {
  if (!Number.isFinite(maxError) || !Number.isFinite(errorBound) || maxError > errorBound)
    throw new Error(`The product is wrong: its largest error is ${maxError}, and at most ${errorBound} is allowed.`);
}

/** The largest error of a decrypted product. Throws if that is outside the product's own bound. */
export function checkedError(a: Matrix, b: Matrix, product: DecryptedMatrix): number {
  const maxError = largestError(a, b, product);
  checkProduct({ maxError, errorBound: product.errorBound });
  return maxError;
}
