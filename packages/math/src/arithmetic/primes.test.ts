import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { bitLength, invertMod, mod, powMod } from "./modular.ts";
import { findNttPrimes, isPrime } from "./primes.ts";
import { Ring } from "./ring.ts";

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
