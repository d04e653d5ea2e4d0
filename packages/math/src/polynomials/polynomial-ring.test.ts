import { runInNewContext } from "node:vm";
import { afterAll, describe, expect, test } from "vitest";
import { availableBackends, createRing, findNttPrimes, invertMod, isPrime, powMod, useBackend } from "../index.ts";
import { words } from "../testing/fixtures.ts";
import * as oracle from "../testing/oracle.ts";

afterAll(() => useBackend());

describe.each(availableBackends())("on %s", (backend) => {
  test.each([[[50, 20]], [[60, 33, 45]]])("a ring with primes of %j bits agrees with BigInt", (sizes) => {
    useBackend({ backend });
    const ring = createRing(6, findNttPrimes(6, sizes));
    const [x, y] = [1, 2].map((seed) => ring.primes.map((q) => words(ring.n, q, seed)));
    const join = (atPrime) => BigUint64Array.from(ring.primes.flatMap(atPrime));
    const wordwise = (f) => join((q, p) => x[p].map((word, i) => (f(word, y[p][i]) + q) % q));
    const [a, b] = [x, y].map((limbs) => BigUint64Array.from(limbs.flat()));

    const transformed = ring.forward(a);
    expect(ring.add(a, b)).toEqual(wordwise((u, v) => u + v));
    expect(ring.subtract(a, b)).toEqual(wordwise((u, v) => u - v));
    expect(ring.multiplyPointwise(a, b)).toEqual(wordwise((u, v) => u * v));
    expect(ring.multiply(a, b)).toEqual(join((q, p) => oracle.negacyclicProduct(x[p], y[p], q)));
    expect(transformed).toEqual(join((q, p) => oracle.forward(x[p], ring.n, ring.roots[p], q)));
    expect([...ring.inverse(transformed)]).toEqual(x.flat());
    expect([...a, ...b]).toEqual([...x.flat(), ...y.flat()]);
  });
});

const ring = createRing(6, findNttPrimes(6, [50, 50]));
const zero = ring.fromIntegers([]);

test("integers go in, and the representatives nearest zero come out", () => {
  const half = (ring.primes[0] * ring.primes[1]) / 2n;
  const lifted = ring.toIntegers(ring.fromIntegers([-7, 2n ** 80n, half, half + 1n]));
  expect(lifted).toEqual([-7n, 2n ** 80n, half, -half, ...new Array(60).fill(0n)]);
});

test("an array from another context is taken", () => {
  expect(ring.forward(runInNewContext("new BigUint64Array(128)"))).toEqual(zero);
});

test.each([
  [() => createRing(5, [193n]), /logN must be a whole number from 6 to 17, not 5/],
  [() => createRing(6, []), /at least one prime/],
  [() => createRing(6, [257]), /must be a bigint, not 257/],
  [() => createRing(6, 257n), /array of bigints, not 257n/],
  [() => findNttPrimes(6.5, [30]), /logN/],
  [() => findNttPrimes(6, 30), /array of bit counts/],
  [() => findNttPrimes(6, new Array(1)), /not undefined/],
  [() => isPrime(7), /bigint/],
  [() => isPrime(2n ** 64n), /below 2\^64/],
  [() => powMod(2n, -1n, 7n), /exponent must be at least 0n/],
  [() => powMod(2n, 1n, 0n), /modulus must be at least 1n/],
  [() => invertMod("2", 7n), /not "2"/],
  [() => ring.forward([...zero]), /BigUint64Array, not an array/],
  [() => ring.add(zero), /not undefined/],
  [() => ring.inverse(zero.subarray(64)), /128 words/],
  [() => ring.multiply(zero, zero.with(70, ring.primes[1])), /Word 70 .* not below/],
  [() => ring.toIntegers(zero.with(0, 2n ** 63n)), /Word 0 /],
  [() => ring.fromIntegers([1, 2 ** 53]), /Coefficient 1 /],
  [() => ring.fromIntegers("12".repeat(20)), /not a string/],
  [() => ring.fromIntegers(new Int8Array(65)), /65 were given/],
])("%s is refused", (call, message) => {
  expect(call).toThrow(expect.objectContaining({ name: "FameError", message: expect.stringMatching(message) }));
});
