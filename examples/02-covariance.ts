// Example 2: the covariance matrix of a table that is encrypted once.
//
// With the columns of X centred, the covariance is X'X / (n - 1). Both operands come from one ciphertext, because the
// default keys have a spare level for a transpose.
import { decrypt, encrypt, generateKeys, multiply, multiplyScalar, transpose } from "@fame/hemm";

const NAMES = ["temperature", "humidity", "wind", "power"];
const DAYS = 365;

// A year of made-up readings. Its 365 rows take six tiles, which the library handles by itself.
const table: number[][] = Array.from({ length: DAYS }, (_, day) => {
  const temperature = 11 - 9 * Math.cos((2 * Math.PI * day) / DAYS) + 3 * Math.sin(day * 1.7);
  const wind = 6 + 4 * Math.sin(day * 0.9);
  return [temperature, 80 - temperature + 6 * Math.sin(day * 2.3), wind, 30 - 0.8 * temperature + 0.5 * wind];
});

// The owner centres the columns. That also keeps the bound small, and errors are in proportion to the bound.
const means = NAMES.map((_, j) => table.reduce((sum, row) => sum + row[j], 0) / DAYS);
const centred = table.map((row) => row.map((value, j) => value - means[j]));
const { secretKey, publicKey, evalKey } = await generateKeys();
const x = await encrypt(centred, publicKey);

// The server. Of the three levels, the transpose takes one, the product two and the scalar none.
const xt = await transpose(x, evalKey);
const gram = await multiply(xt, x, evalKey);
const covariance = await multiplyScalar(gram, 1 / (DAYS - 1));
console.log(`Levels left: X ${x.levelsLeft}, X' ${xt.levelsLeft}, X'X ${gram.levelsLeft}\n`);

// The owner again.
const { data, cols, errorBound } = await decrypt(covariance, secretKey);
const line = (cells: string[]): string => cells.map((cell) => cell.padStart(12)).join("");
console.log(line(["", ...NAMES]));
for (const [i, name] of NAMES.entries())
  console.log(line([name, ...NAMES.map((_, j) => data[i * cols + j].toFixed(2))]));

const exact = NAMES.flatMap((_, i) =>
  NAMES.map((_, j) => centred.reduce((sum, row) => sum + row[i] * row[j], 0) / (DAYS - 1)),
);
const error = Math.max(...exact.map((value, at) => Math.abs(data[at] - value)));
console.log(`\nLargest error against float64: ${error.toExponential(1)} (bound ${errorBound.toExponential(1)})`);
