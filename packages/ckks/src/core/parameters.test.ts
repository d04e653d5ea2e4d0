import { expect, test } from "vitest";
import { createParameters, PAPER_SETS } from "../index.ts";

test("the 128-bit limit counts the special primes", () => {
  expect(createParameters({ logN: 13, q: [47, 39, 39, 39], p: [50] })).toMatchObject({
    secure: true,
    maxLevel: 3,
    slots: 4096,
  });
  const over = { logN: 13, q: [48, 39, 39, 39], p: [50] };
  expect(() => createParameters(over)).toThrow(/log PQ is 215.0.*limit at N = 2\^13 is 214.*allowInsecure/);
  expect(createParameters(over, { allowInsecure: true }).secure).toBe(false);
  expect(() => createParameters(over)).toThrow(/below 128-bit/);
});

test.each([
  ["paper-a", 218, 272, 4, 1],
  ["paper-b", 855, 1287, 15, 8],
  ["paper-c", 1693, 2341, 31, 12],
])("%s is the paper's set, behind the opt-in", (name, logQ, logPQ, levels, k) => {
  expect(() => createParameters(PAPER_SETS[name])).toThrow(/below 128-bit/);
  const parameters = createParameters(PAPER_SETS[name], { allowInsecure: true });
  expect([parameters.logQ, parameters.logPQ, parameters.maxLevel, parameters.p.length].map(Math.round)).toEqual([
    logQ,
    logPQ,
    levels,
    k,
  ]);
});

test("one digit over one special prime, as the paper gives Set-A, is refused", () => {
  expect(() => createParameters({ ...PAPER_SETS["paper-a"], digits: 1 }, { allowInsecure: true })).toThrow(
    /218 bits and P only 54/,
  );
});

test.each([
  [{ logN: 12.5, q: [40], p: [40] }, /logN/],
  [{ logN: 13, q: [], p: [40] }, /primes in q/],
  [{ logN: 13, q: [40] }, /primes in p/],
  [{ logN: 13, q: [40, 40], p: [40], digits: 3 }, /digits.*1 to 2/],
  [{ logN: 13, q: [40], p: [65537n] }, /all as bit sizes/],
  [{ logN: 13, q: [65537n], p: [65539n] }, /65539 is not a prime/],
])("refuses %o", (literal, message) => {
  expect(() => createParameters(literal)).toThrow(message);
});
