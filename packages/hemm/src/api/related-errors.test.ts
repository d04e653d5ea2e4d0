import { expect, test } from "vitest";
import { unwrapMatrix } from "../encrypted/encrypted-matrix.ts";
import { add, decrypt, encrypt, multiply, transpose } from "../index.ts";
import { largestError, matrix, product, random, zipped } from "../testing/matrices.ts";
import { session } from "../testing/session.ts";

// Data under which errors that the model adds as independent would be alike, and would pile up.

const keys = await session();
const ones = (rows, cols) => matrix(rows, cols, () => 1);

/** The error must be within half of the bound. That is 10 deviations, which only errors that pile up can reach. */
async function expectWellWithin(pending, expected, { secretKey } = keys) {
  const found = await decrypt(await pending, secretKey);
  expect(largestError(found, expected) / found.errorBound).toBeLessThan(1 / 2);
}

test.each([512, 4096])("column sums of %i rows of ones", async (rows) => {
  const sums = multiply(ones(1, rows), await keys.seal(ones(rows, 64)), keys.evalKey);
  await expectWellWithin(sums, product(ones(1, rows), ones(rows, 64)));
});

test("column means of positive data, at a precision of 30 bits", async () => {
  const precise = await session({ precision: 30 });
  const weights = matrix(1, 2048, () => 1 / 2048);
  const table = zipped(random(2048, 64), ones(1, 64), (x) => 0.75 + x / 4);
  const means = multiply(weights, await precise.seal(table), precise.evalKey);
  await expectWellWithin(means, product(weights, table), precise);
});

test("plain weights that all round the same way", async () => {
  const weights = matrix(2048, 1, (i) => (i === 0 ? 1 : 1.1e-7));
  const sum = multiply(await keys.seal(ones(1, 2048)), weights, keys.evalKey);
  await expectWellWithin(sum, product(ones(1, 2048), weights));
});

test("a plain term whose coefficients all round to zero but one", async () => {
  const dented = matrix(64, 64, (i, j) => (i + j === 0 ? 1 - 3e-9 : 1));
  await expectWellWithin(add(await keys.seal(matrix(64, 64, () => 1e-30)), dented), dented);
});

test("one mask that serves every tile of a long inner side", async () => {
  const column = await encrypt(ones(8192, 1), keys.secretKey);
  const count = multiply(await transpose(column, keys.evalKey), column, keys.evalKey);
  await expectWellWithin(
    count,
    matrix(1, 1, () => 8192),
  );
});

test("the copies of an encrypted row are different ciphertexts, so their later noise is independent", async () => {
  const repeated = await add(ones(64 * 40, 2), await keys.seal([[0.5, 0.25]]), keys.evalKey);
  const plainProduct = await multiply(ones(64 * 40, 64), await keys.seal(ones(64, 64)), keys.evalKey);
  for (const result of [repeated, plainProduct]) {
    const firstWords = unwrapMatrix(result).ciphertexts.map(({ parts }) => parts[1][0].words[0]);
    expect(new Set(firstWords).size).toBe(40);
  }
  await keys.check(
    repeated,
    matrix(64 * 40, 2, (_, j) => 1 + 0.5 / (j + 1)),
    10,
  );
});
