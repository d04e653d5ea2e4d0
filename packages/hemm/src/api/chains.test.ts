import { expect, test } from "vitest";
import { deserialize, multiply, plan, serialize } from "../index.ts";
import { matrix, orthogonal, product, random } from "../testing/matrices.ts";
import { session } from "../testing/session.ts";

const two = await session({ products: 2 });

test("a result is an operand on either side, and a third product is refused", async () => {
  const a = await two.seal([
    [1, 2],
    [3, 4],
  ]);
  const square = await multiply(a, a, two.evalKey);
  const cube = { rows: 2, cols: 2, data: Float64Array.of(37, 54, 81, 118) };
  expect(await two.check(multiply(square, a, two.evalKey), cube)).toBeLessThan(1e-4);
  const last = await multiply(a, square, two.evalKey);
  expect(await two.check(last, cube)).toBeLessThan(1e-4);
  expect([a, square, last].map((x) => x.productsLeft)).toEqual([2, 1, 0]);
  await expect(multiply(last, a, two.evalKey)).rejects.toThrow(/allow 2 products.*--products 3/);
});

test("a 3x5, 5x2, 2x7 chain survives a save and a reload between steps", async () => {
  const [x, y, z] = [random(3, 5, 1), random(5, 2, 2), random(2, 7, 3)];
  const again = async (item) => deserialize(serialize(await item));
  const first = await again(multiply(await again(two.seal(x)), await again(two.seal(y)), await again(two.evalKey)));
  await two.check(again(multiply(first, await again(two.seal(z)), two.evalKey)), product(product(x, y), z));
});

test("errors that add up together stay within the bound", async () => {
  const ones = matrix(64, 64, () => 1);
  const a = await two.seal(ones);
  const square = await multiply(a, a, two.evalKey);
  await two.check(
    multiply(square, square, two.evalKey),
    matrix(64, 64, () => 64 ** 3),
  );
});

test("a stated bound keeps the data's norm private", async () => {
  const headers = [];
  for (const x of [orthogonal(8, 1), matrix(8, 8, () => 1)]) {
    const bytes = Buffer.from(serialize(await two.seal(x, { bound: 1 })));
    headers.push(bytes.subarray(0, 16 + bytes.readUInt32LE(12)).toString());
  }
  expect(headers[0]).toBe(headers[1]);
});

test.each([
  [1, 10],
  [1, 30],
  [1, 40],
  [2, 30],
])("%i products deliver %i bits", async (products, precision) => {
  const keys = await session({ products, precision });
  for (const x of [random(64, 64), random(1, 1), orthogonal(32, 1)]) {
    const a = await keys.seal(x);
    let [power, expected] = [a, x];
    for (let done = 0; done < products; done++)
      [power, expected] = [await multiply(power, a, keys.evalKey), product(expected, x)];
    await keys.check(power, expected);
  }
});

test("keys for 8 products carry 9 orthogonal 32x32 factors to within 1e-3", async () => {
  const keys = await session({ products: 8 });
  let expected = orthogonal(32, 1);
  let chain = await keys.seal(expected);
  for (let seed = 2; seed <= 9; seed++) {
    const factor = orthogonal(32, seed);
    [chain, expected] = [await multiply(chain, await keys.seal(factor), keys.evalKey), product(expected, factor)];
    await keys.check(chain, expected);
  }
  expect(chain.errorBound).toBeLessThan(1e-3);
});

test("every plan is secure, meets its precision and grows with what is asked", () => {
  for (const precision of [8, 20, 26, 33]) {
    let ring = 0;
    for (const products of [1, 2, 3, 5, 8]) {
      for (const shape of [
        [64, 1, 64],
        [200, 200, 200],
      ]) {
        const found = plan({ products, precision, shape });
        expect(found.logPQ).toBeLessThanOrEqual(found.logPQLimit);
        expect(Math.max(...found.primes, ...found.specialPrimes)).toBeLessThanOrEqual(50);
        expect(found.finalRelativeError, `${products} ${precision} ${shape}`).toBeLessThanOrEqual(2 ** -precision);
        expect(found.ringDegree).toBeGreaterThanOrEqual(ring);
        ring = found.ringDegree;
      }
    }
  }
});
