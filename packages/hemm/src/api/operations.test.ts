import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { add, multiply, multiplyEntries, multiplyScalar, subtract, transpose } from "../index.ts";
import { flipped, matrix, product, random, zipped } from "../testing/matrices.ts";
import { session } from "../testing/session.ts";

const { evalKey, seal, check } = await session();
const [sum, difference, entries] = [(x, y) => x + y, (x, y) => x - y, (x, y) => x * y].map(
  (f) => (a, b) => zipped(a, b, f),
);
const times = (a, factor) => ({ ...a, data: a.data.map((x) => x * factor) });

test("a plaintext of zeros does not drown a tiny matrix", async () => {
  const [x, zeros] = [random(3, 4, 1, 1e-12), matrix(1, 4, () => 0)];
  const a = await seal(x);
  expect(await check(add(a, zeros), x)).toBeLessThan(1e-18);
  expect(await check(subtract(zeros, a), times(x, -1))).toBeLessThan(1e-18);
});

describe.each([
  [2, 2],
  [70, 33],
  [1, 65],
])("on %ix%i matrices", async (rows, cols) => {
  const [x, y, row] = [random(rows, cols, 1), random(rows, cols, 2, 5), random(1, cols, 3)];
  const [a, b, bias] = await Promise.all([x, y, row].map((plain) => seal(plain)));

  test("sums and scalars take no level and no key", async () => {
    const results = [
      [add(a, b), sum(x, y)],
      [subtract(a, b), difference(x, y)],
      [subtract(a, a), times(x, 0)],
      [add(a, y), sum(x, y)],
      [subtract(y, a), difference(y, x)],
      [add(row, a), sum(x, row)],
      [multiplyScalar(a, -0.3), times(x, -0.3)],
      [multiplyScalar(a, 0), times(x, 0)],
    ];
    for (const [result, expected] of results) {
      await check(result, expected);
      expect((await result).levelsLeft).toBe(3);
    }
  });

  test("an encrypted row is added to every row, on either side, with no level", async () => {
    await check(add(a, bias, evalKey), sum(x, row), 19);
    await check(subtract(bias, a, evalKey), times(difference(x, row), -1), 19);
    await check(add(x, bias, evalKey), sum(x, row), 19);
    expect((await add(a, bias, evalKey)).levelsLeft).toBe(3);
  });

  test("entry-wise products", async () => {
    await check(multiplyEntries(a, b, evalKey), entries(x, y));
    await check(multiplyEntries(y, a, evalKey), entries(x, y));
    await check(multiplyEntries(a, bias, evalKey), entries(x, row), 18);
  });

  test("transpose(X) times X, and X times transpose(X), from one encryption", async () => {
    const at = await transpose(a, evalKey);
    await check(at, flipped(x));
    await check(transpose(at, evalKey), x);
    await check(multiply(at, a, evalKey), product(flipped(x), x));
    await check(transpose(await multiply(b, at, evalKey), evalKey), product(x, flipped(y)));
    await check(add(at, await seal(flipped(y))), flipped(sum(x, y)));
  });

  test("a plaintext on either side takes one level", async () => {
    const [left, right] = [random(67, rows, 4, 100), random(cols, 3, 5)];
    const marked = await transpose(await transpose(a, evalKey), evalKey);
    for (const operand of [a, marked]) {
      await check(multiply(left, operand, evalKey), product(left, x));
      await check(multiply(operand, right, evalKey), product(x, right));
    }
    expect((await multiply(marked, right, evalKey)).levelsLeft).toBe(marked.levelsLeft - 1);
  });
});

describe("sums of different sizes", () => {
  test("A.A + A", async () => {
    const a = await seal([
      [1, 2],
      [3, 4],
    ]);
    const expected = { rows: 2, cols: 2, data: Float64Array.of(8, 12, 18, 26) };
    expect(await check(add(await multiply(a, a, evalKey), a), expected)).toBeLessThan(1e-4);
  });

  test.each([1e-200, 1e-12, 1e-3, 0.3, 50, 1e9, 1e200])("a term %d times the other", async (size) => {
    const [x, y] = [random(9, 9, 1), random(9, 9, 2, size)];
    const [a, b] = [await seal(x), await seal(y)];
    await check(add(a, b), sum(x, y));
    await check(add(a, y), sum(x, y));
    await check(add(a, await multiplyScalar(a, size)), times(x, 1 + size));
    await check(multiply(await add(a, b), a, evalKey), product(sum(x, y), x));
  });

  test("a hundred products add up with no level left", async () => {
    const x = random(3, 3);
    const square = await multiply(await seal(x), await seal(x), evalKey);
    let total = square;
    for (let count = 1; count < 100; count++) total = await add(total, square);
    await check(total, times(product(x, x), 100));
  });

  test("what cannot be aligned is refused, and what is below the precision is counted as error", async () => {
    const x = random(3, 3);
    const square = await multiply(await seal(x), await seal(x), evalKey);
    await expect(add(square, random(3, 3, 2, 1e5))).rejects.toThrow(
      /scales of the left operand and the right operand differ.*--products 2/,
    );
    await expect(add(square, await multiplyScalar(square, 0.3))).rejects.toThrow(/scales of .* differ.*--products 2/);
    await check(add(square, random(3, 3, 2, 1e9)), sum(product(x, x), random(3, 3, 2, 1e9)));
    await check(add(square, await seal(random(3, 3, 2, 1e9))), sum(product(x, x), random(3, 3, 2, 1e9)));
  });
});

test("any expression is right within its bound, or is refused for its budget", async () => {
  const keys = await session({ products: 2 });
  const key = keys.evalKey;
  const operations = [
    [(a, b) => multiply(a, b, key), product],
    [(a, b) => add(a, b, key), sum],
    [(a, b) => subtract(a, b, key), difference],
    [(a, b) => multiplyEntries(a, b, key), entries],
    [(a) => transpose(a, key), flipped],
    [(a) => multiplyScalar(a, -1.7), (x) => times(x, -1.7)],
    [(a) => multiply(a, random(6, 6, 9), key), (x) => product(x, random(6, 6, 9))],
    [(a) => multiply(random(6, 6, 9, 40), a, key), (x) => product(random(6, 6, 9, 40), x)],
    [async (a) => add(a, await keys.seal(random(1, 6, 8)), key), (x) => sum(x, random(1, 6, 8))],
  ];
  const start = await Promise.all(
    [random(6, 6, 1), random(6, 6, 2, 30), matrix(6, 6, () => 1)].map(async (x) => [await keys.seal(x), x]),
  );
  let computed = 0;
  const steps = fc.array(fc.tuple(fc.constantFrom(...operations), fc.nat(2), fc.nat(99)), {
    minLength: 7,
    maxLength: 7,
  });
  const property = fc.asyncProperty(fc.noBias(steps), async (program) => {
    const values = [...start];
    for (const [[encrypted, plain], recent, any] of program) {
      const [[a, x], [b, y]] = [values.at(-1 - recent), values[any % values.length]];
      const result = await encrypted(a, b).catch((error) => void expect(error.code).toBe("budget-exhausted"));
      if (!result) continue;
      await keys.check(result, plain(x, y), 10);
      values.push([result, plain(x, y)]);
      computed++;
    }
  });
  await fc.assert(property, { seed: 8, numRuns: 25, endOnFailure: true });
  expect(computed).toBeGreaterThan(140);
});
