import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { isPrime } from "./index.ts";
import {
  BaseConverter,
  Batch,
  bitLength,
  composeCentered,
  findNttPrimes,
  IntegerPolynomial,
  invertMod,
  mod,
  powMod,
  product,
  Ring,
  Store,
} from "./internal.ts";
import { words } from "./testing/fixtures.ts";
import * as oracle from "./testing/oracle.ts";

describe("primes", () => {
  test("isPrime agrees with trial division, and sees through strong pseudoprimes", () => {
    const byDivision = (n) =>
      n > 1 && Array.from({ length: Math.floor(Math.sqrt(n)) - 1 }, (_, i) => i + 2).every((d) => n % d);
    for (let n = 1; n < 3000; n++) expect(isPrime(BigInt(n))).toBe(byDivision(n));
    expect([3215031751n, 341550071728321n, 3825123056546413051n].map(isPrime)).toEqual([false, false, false]);
    expect(isPrime(2n ** 61n - 1n)).toBe(true);
  });

  test("NTT primes are distinct, of the size asked for, and have a primitive 2N-th root", () => {
    const sizes = [50, 39, 39, 60, 39];
    const { primes, roots } = new Ring(13, findNttPrimes(13, sizes));
    expect(primes.map(bitLength)).toEqual(sizes);
    expect(primes.map((q, i) => powMod(roots[i], 8192n, q) + 1n)).toEqual(primes);
    expect(findNttPrimes(13, [17])).toEqual([114689n]);
  });

  test("impossible requests are refused", () => {
    expect(() => findNttPrimes(13, [61])).toThrow(/15 to 60 bits/);
    expect(() => findNttPrimes(13, [17, 17, 17])).toThrow(/too few 17-bit primes/);
    expect(() => new Ring(13, [16385n])).toThrow(/not a prime/);
    expect(() => new Ring(13, [65537n, 65537n])).toThrow(/twice/);
  });

  test("inverses", () => {
    const q = 2n ** 61n - 1n;
    fc.assert(
      fc.property(fc.bigInt(1n, q - 1n), (x) => mod(-x * invertMod(-x, q), q) === 1n),
      { seed: 1 },
    );
    expect(() => invertMod(6n, 9n)).toThrow(/no inverse/);
  });
});

const ring = new Ring(8, findNttPrimes(8, [50, 40, 40, 45, 30]));
const inNttDomain = (store, integers, prime) =>
  store.of(
    oracle.forward(
      integers.map((x) => mod(x, ring.primes[prime])),
      ring.n,
      ring.roots[prime],
      ring.primes[prime],
    ),
  );

describe.each([
  [[1], false],
  [[0, 1, 2], false],
  [[2, 0], true],
  [[0, 1, 2], true],
])("base conversion from primes %j (nearest: %s)", (sources, nearest) => {
  test("gives one integer at every target, within the stated distance of zero", () => {
    const modulus = product(sources.map((i) => ring.primes[i]));
    const integers = words(ring.n, modulus, 3).map((x) => x - modulus / 2n);
    const [store, batch, converter] = [new Store(), new Batch(ring), new BaseConverter(ring, sources, { nearest })];
    const [prepared, outs] = [store.limbs(sources.length, ring.n), store.limbs(2, ring.n)];
    batch.task((k) => {
      for (const [at, prime] of sources.entries())
        converter.prepare(k, at, prepared[at], inNttDomain(store, integers, prime));
      converter.refine(k, prepared);
      for (const [at, out] of outs.entries()) converter.convert(k, 3 + at, out, prepared);
    });
    batch.run();
    const sizes = integers.map((x, i) => {
      const lifts = [-2n, -1n, 0n, 1n, 2n].map((u) => x + u * modulus);
      const lift = lifts.find((y) => outs.every((out, at) => out.words[i] === mod(y, ring.primes[3 + at])));
      return Math.abs(Number(lift) / Number(modulus));
    });
    expect(Math.max(...sizes)).toBeLessThanOrEqual(nearest ? 0.5 + 1e-9 : sources.length / 2);
  });
});

test("integers of any size survive reduction and composition", () => {
  const edges = [0, 1, -1, 2 ** 48, -(2 ** 48), 2 ** 48 - 1, 2 ** 53 - 1, -(2 ** 96), 3 * 2 ** 100, 2 ** 128];
  for (const count of [3, 6, edges.length]) {
    const coefficients = Float64Array.from({ length: ring.n }, (_, i) => edges[i % count]);
    const [store, batch, polynomial] = [new Store(), new Batch(ring), new IntegerPolynomial(ring, coefficients)];
    const limbs = store.limbs(4, ring.n);
    for (const [prime, limb] of limbs.entries()) batch.task((k) => polynomial.reduce(k, prime, limb));
    batch.run();
    const exact = [...coefficients].map(BigInt);
    for (const [prime, limb] of limbs.entries())
      expect([...limb.words]).toEqual([...inNttDomain(store, exact, prime).words]);
    for (const [i, x] of composeCentered(batch, limbs).entries()) {
      expect(Math.abs(x - coefficients[i])).toBeLessThanOrEqual(Math.abs(coefficients[i]) * 2 ** -51);
    }
  }
});
