import { describe, expect, test } from "vitest";
import { decrypt, deserialize, encrypt, generateKeys, multiply, serialize, subtract, transpose } from "../index.ts";
import { matrix, random } from "../testing/matrices.ts";

const { secretKey, publicKey, evalKey } = await generateKeys();
const warningsOf = async (pending) => (await decrypt(await pending, secretKey)).warnings;
const gram = async (x) => multiply(await transpose(x, evalKey), x, evalKey);
const squared = async (rows) => {
  const x = await encrypt(rows, publicKey);
  return multiply(x, x, evalKey);
};

describe("lost digits are named", () => {
  test.for([
    [
      "ages beside incomes",
      [
        [-10, -30000],
        [0, -10000],
        [10, 40000],
      ],
    ],
    ["a column of ones beside years", Array(500).fill([1, 2000])],
  ])("%s", async ([, rows]) => {
    const x = await encrypt(rows, publicKey);
    expect(x.warnings).toEqual([expect.stringMatching(/column 1 are over \d+ times smaller.*--bound columns/)]);
    expect(await warningsOf(gram(x))).toEqual([expect.stringMatching(/in diagonal entry 1: .*--precision/)]);
  });

  test("a whole column", async () => {
    const warnings = await warningsOf(
      squared([
        [1e-3, 0],
        [0, 1e3],
      ]),
    );
    expect(warnings).toEqual([expect.stringMatching(/No significant digit is left in column 1:/)]);
  });

  test("a stated bound that is far too loose", async () => {
    const x = await encrypt(
      [
        [1, 2],
        [3, 4],
      ],
      publicKey,
      { bound: 1e6 },
    );
    expect(x.warnings).toEqual([expect.stringMatching(/^Every entry is .*tighter bound/)]);
    expect(await warningsOf(gram(x))).toEqual([expect.stringMatching(/^No significant digit is left: /)]);
  });

  test("a Markov chain, squared five times", async () => {
    const keys = await generateKeys({ products: 5 });
    let power = await encrypt(
      [
        [0.9, 0.1],
        [0.5, 0.5],
      ],
      keys.publicKey,
    );
    for (let done = 0; done < 5; done++) power = await multiply(power, power, keys.evalKey);
    expect((await decrypt(power, keys.secretKey)).warnings).toEqual([expect.stringMatching(/^No significant digit/)]);
  });
});

describe("nothing drowns in warnings", () => {
  test.for([
    ["random data", random(70, 70)],
    ["the identity", matrix(5, 5, (i, j) => +(i === j))],
    [
      "a triangle with a zero on its diagonal",
      [
        [1, 2, 3],
        [0, 0, 4],
        [0, 0, 5],
      ],
    ],
    ["a graph's adjacency matrix", matrix(6, 6, (i, j) => +(Math.abs(i - j) === 1))],
    ["columns a hundred times apart", matrix(9, 9, (i, j) => (1 + ((i * j) % 3) / 10) * (j % 2 ? 100 : 1))],
  ])("%s has none", async ([, rows]) => {
    const x = await encrypt(rows, publicKey);
    expect([...x.warnings, ...(await warningsOf(x)), ...(await warningsOf(gram(x)))]).toEqual([]);
  });

  test("a long random row has none", async () => {
    expect((await encrypt(random(1, 1000), publicKey)).warnings).toEqual([]);
  });

  test("many columns of true zeros get one short line, and only from decrypt", async () => {
    const x = await encrypt(
      matrix(3, 100, (_, j) => +(j === 0)),
      publicKey,
    );
    expect(x.warnings).toEqual([]);
    expect(await warningsOf(x)).toEqual([expect.stringMatching(/columns 2, 3, 4, 5, 6 and 94 more: .*Unless/)]);
    expect(await warningsOf(subtract(x, x))).toHaveLength(1);
  });
});

test("what encrypt noticed about the data does not travel with the matrix", async () => {
  const x = await encrypt(
    [
      [1, 1e6],
      [1, 1e6],
    ],
    publicKey,
  );
  expect(x.warnings).toHaveLength(1);
  expect(deserialize(serialize(x)).warnings).toEqual([]);
  expect((await gram(x)).warnings).toEqual([]);
});
