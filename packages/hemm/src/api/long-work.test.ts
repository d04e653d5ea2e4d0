import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { availableBackends } from "@fame/math";
import { expect, test } from "vitest";
import { add, encrypt, generateKeys, multiply, multiplyEntries, serialize, transpose } from "../index.ts";
import { product, random } from "../testing/matrices.ts";
import { session } from "../testing/session.ts";

const { publicKey, evalKey, seal, check } = await session();
const bytesOf = (item) => Buffer.from(serialize(item));
const [x, y] = [random(192, 128, 1), random(128, 192, 2)];
const [a, b] = [await seal(x), await seal(y)];

test("the event loop turns during a product, and progress rises to 1", async () => {
  const seen = [];
  let turns = 0;
  const timer = setInterval(() => turns++, 0);
  await multiply(a, b, evalKey, { onProgress: (fraction) => seen.push([fraction, turns]) });
  clearInterval(timer);
  const fractions = seen.map(([fraction]) => fraction);
  expect([fractions[0], fractions.at(-1)]).toEqual([0, 1]);
  expect(fractions.every((fraction, i) => i === 0 || fraction > fractions[i - 1])).toBe(true);
  expect(new Set(seen.map(([, turn]) => turn)).size).toBeGreaterThan(3);
});

test("an abort stops the work with its reason, and harms nothing", async () => {
  const controller = new AbortController();
  let last = 0;
  const onProgress = (fraction) => {
    last = fraction;
    if (fraction > 0.2) controller.abort(new Error("enough"));
  };
  await expect(multiply(a, b, evalKey, { signal: controller.signal, onProgress })).rejects.toThrow("enough");
  expect(last).toBeLessThan(0.9);
  await expect(generateKeys({ signal: AbortSignal.abort() })).rejects.toMatchObject({ name: "AbortError" });
  await check(multiply(a, b, evalKey), product(x, y));
});

test("operands are never changed, and later changes to a plaintext do not matter", async () => {
  const plain = random(9, 9);
  const [copy, sealed] = [structuredClone(plain), await seal(plain)];
  const before = bytesOf(sealed);
  for (const operation of [multiply, add, multiplyEntries]) {
    await operation(sealed, sealed, evalKey);
    await operation(plain, sealed, evalKey);
  }
  await transpose(sealed, evalKey);
  expect([bytesOf(sealed).equals(before), plain]).toEqual([true, copy]);
  const pending = [encrypt(plain, publicKey), multiply(plain, sealed, evalKey)];
  plain.data.fill(1e9);
  await check(pending[0], copy);
  await check(pending[1], product(copy, copy));
});

test("eight concurrent products on one key equal the serial results", async () => {
  const operands = await Promise.all(
    Array.from({ length: 8 }, (_, i) => seal(random(i % 2 ? 64 : 70, i % 2 ? 64 : 70, i))),
  );
  const together = await Promise.all(operands.map((operand) => multiply(operand, operand, evalKey)));
  for (const [i, operand] of operands.entries()) {
    expect(bytesOf(await multiply(operand, operand, evalKey)).equals(bytesOf(together[i]))).toBe(true);
  }
});

test("repeating a shape gives each product its own result, whatever runs or is aborted in between", async () => {
  const plains = Array.from({ length: 6 }, (_, i) => random(40, 40, i + 1));
  const operands = await Promise.all(plains.map((plain) => seal(plain)));
  const results = [];
  for (const [i, operand] of operands.entries()) {
    results.push(await multiply(operand, operands[0], evalKey));
    await add(await seal(plains[i]), operand);
    const controller = new AbortController();
    const onProgress = (fraction) => fraction > 0 && controller.abort();
    if (i % 2)
      await expect(multiply(operand, operand, evalKey, { signal: controller.signal, onProgress })).rejects.toThrow();
  }
  for (const [i, result] of results.entries()) await check(result, product(plains[i], plains[0]));
  expect(bytesOf(await multiply(operands[0], operands[0], evalKey)).equals(bytesOf(results[0]))).toBe(true);
});

const ROUNDS = `
  const fame = await import(${JSON.stringify(new URL("../../dist/index.js", import.meta.url).href)});
  const { secretKey, publicKey, evalKey } = await fame.generateKeys();
  const peaks = [0, 0];
  for (let round = 0; round < 200; round++) {
    const a = await fame.encrypt([[1, 2], [3, round]], publicKey);
    const c = fame.deserialize(fame.serialize(await fame.multiply(a, a, evalKey)));
    if (Math.abs((await fame.decrypt(c, secretKey)).data[0] - 7) > 0.1) throw new Error("wrong result");
    peaks[+(round >= 100)] = Math.max(peaks[+(round >= 100)], process.memoryUsage.rss());
  }
  console.log(JSON.stringify(peaks));`;

// A round makes about 2 MB of garbage, so keeping it would add 200 MB over the second hundred.
test.each([...new Set(availableBackends().map((name) => name.split(":")[0]))])(
  "memory levels off over 200 rounds on %s",
  async (backend) => {
    const env = { ...process.env, FAME_BACKEND: backend, FAME_THREADS: "2" };
    const { stdout } = await promisify(execFile)(process.execPath, ["--input-type=module", "--eval", ROUNDS], { env });
    const [first, second] = JSON.parse(stdout);
    expect(second - first).toBeLessThan(60e6);
  },
);
