import { describe, expect, test } from "vitest";
import {
  BaseConverter,
  Batch,
  composeCentered,
  findNttPrimes,
  IntegerPolynomial,
  mod,
  product,
  Ring,
  Store,
} from "../internal.ts";
import { words } from "../testing/fixtures.ts";
import * as oracle from "../testing/oracle.ts";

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
    const store = new Store();
    const batch = new Batch(ring);
    const converter = new BaseConverter(ring, sources, { nearest });
    const prepared = store.limbs(sources.length, ring.n);
    const outs = store.limbs(2, ring.n);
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
    const store = new Store();
    const batch = new Batch(ring);
    const polynomial = new IntegerPolynomial(ring, coefficients);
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
