export const randomMatrix = (rows, cols) =>
  Array.from({ length: rows }, () => Array.from({ length: cols }, () => 2 * Math.random() - 1));

export const product = (a, b) => a.map((row) => b[0].map((_, j) => row.reduce((sum, x, k) => sum + x * b[k][j], 0)));

/** NaN if the lists differ in length. */
export const largestDifference = (a, b) =>
  a.length === b.length ? a.reduce((most, x, i) => Math.max(most, Math.abs(x - b[i])), 0) : Number.NaN;
