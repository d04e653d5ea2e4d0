// Example 2: the covariance matrix of a table whose columns differ 5000-fold in size.
//
// The table is encrypted as it is. The keys give each column a scale of its own, and the server does the centring.
import { compute, decrypt, encrypt, generateKeys, plan } from "@fame/hemm";

const NAMES = ["temperature", "humidity", "wind", "power"];
const DAYS = 365;

// A year of made-up readings, with the power in watts.
const table: number[][] = Array.from({ length: DAYS }, (_, day) => {
  const temperature = 11 - 9 * Math.cos((2 * Math.PI * day) / DAYS) + 3 * Math.sin(day * 1.7);
  const wind = 6 + 4 * Math.sin(day * 0.9);
  return [temperature, 80 - temperature + 6 * Math.sin(day * 2.3), wind, 45000 - 800 * temperature + 500 * wind];
});
const job = { expression: `C = X - mean(X, axis=0); C.T @ C / ${DAYS - 1}`, encrypted: { X: table } };

// The plan needs no key. Its bounds are those of the largest column.
for (const { expression, rows, cols, errorBound, level } of plan(job).steps)
  console.log(`${expression.padEnd(24)} ${rows}x${cols}, error bound ${errorBound.toExponential(1)}, level ${level}`);

// The owner, then the server, then the owner again.
const { secretKey, publicKey, evalKey } = await generateKeys(job);
const X = await encrypt(table, publicKey, { as: "X" });
const covariance = await compute(job.expression, { X }, evalKey);
const { data, cols, errorBounds = new Float64Array() } = await decrypt(covariance, secretKey);

const line = (cells: string[]): string => cells.map((cell) => cell.padStart(12)).join("");
console.log(`\n${line(["", ...NAMES])}`);
for (const [i, name] of NAMES.entries())
  console.log(line([name, ...NAMES.map((_, j) => String(Number(data[i * cols + j].toPrecision(4))))]));

const means = NAMES.map((_, j) => table.reduce((sum, row) => sum + row[j], 0) / DAYS);
const exact = (i: number, j: number): number =>
  table.reduce((sum, row) => sum + (row[i] - means[i]) * (row[j] - means[j]), 0) / (DAYS - 1);
const largest = (measure: (i: number, j: number, at: number) => number): string =>
  Math.max(...NAMES.flatMap((_, i) => NAMES.map((_, j) => measure(i, j, i * cols + j)))).toExponential(1);
console.log(`
Largest error over its own bound: ${largest((i, j, at) => Math.abs(data[at] - exact(i, j)) / errorBounds[at])}
Largest bound over its two deviations: ${largest((i, j, at) => errorBounds[at] / Math.sqrt(exact(i, i) * exact(j, j)))}`);
