import { describe, expect, test } from "vitest";
import { Batch, findNttPrimes, loadBackend, Ring, Store } from "../../internal.ts";
import { words } from "../../testing/fixtures.ts";
import * as oracle from "../../testing/oracle.ts";
import { wasmLanes } from "./index.ts";

const range = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const read = (limb) => [...limb.words];

describe.each(wasmLanes())("%s", (lanes) => {
  const backend = loadBackend({ backend: `wasm:${lanes}`, threads: 1 });
  const run = (ring, record, parts) => {
    const batch = new Batch(ring, backend);
    batch.task(record, parts);
    batch.run();
  };

  test.each([47, 50, 60])("commands that are staged in several ranges, at %i bits", (bits) => {
    const ring = new Ring(13, findNttPrimes(13, [bits]));
    const [q] = ring.primes;
    const store = new Store();
    const polys = range(7, (seed) => words(ring.n, q, seed));
    const [a, b, c, d, ...key] = polys.map((poly) => store.of(poly));
    const diagonals = [d, store.of(words(128, q, 8)), store.of(words(2, q, 9))];
    const [moved, ...out] = store.limbs(3, ring.n);
    const rotations = [{ galois: 3125, key: key.slice(0, 2) }, { galois: 1 }, { galois: 16383, key: key.slice(1) }];
    run(ring, (k) => {
      k.automorph(0, moved, a, 625);
      k.transform(0, out, { source: [a, b], digits: [c], rotations, diagonals });
    });
    expect(read(moved)).toEqual(oracle.automorph(polys[0], 625));
    const rotated = rotations.map(({ galois, key }) =>
      key ? oracle.keyProduct(galois, [polys[0]], [polys[2]], key.map(read), q) : polys,
    );
    const zero = new Array(ring.n).fill(0n);
    for (const h of [0, 1]) {
      const pairs = rotated.map((pair, i) => [pair[h], read(diagonals[i])]);
      expect(read(out[h])).toEqual(oracle.sumOfProducts(zero, pairs, q));
    }
  });

  test.each([[[9, 39, 43, 44, 47, 50]], [[9, 60]]])("sums longer than any lane's limit, at %j bits", (sizes) => {
    const ring = new Ring(6, findNttPrimes(6, sizes));
    const terms = 2100;
    ring.primes.forEach((q, prime) => {
      const store = new Store();
      const [x, y] = [1, 2].map((seed) => words(ring.n, q, seed));
      const [xs, ys] = [x, y].map((poly) => new Array(2 * terms).fill(store.of(poly)));
      const out = store.limbs(4, ring.n);
      run(ring, (k) => {
        k.tensor(prime, [1, terms, 1], out.slice(0, 3), xs, ys);
        k.products(prime, [1, terms, 1], [out[3]], xs.slice(terms), ys.slice(terms));
      });
      const expected = [1n, 2n, 1n, 1n].map((times) => x.map((c, i) => (times * BigInt(terms) * c * y[i]) % q));
      expect(out.map(read)).toEqual(expected);
    });
  });

  test("outputs in scratch may overwrite their inputs", () => {
    const ring = new Ring(7, findNttPrimes(7, [50]));
    const [q] = ring.primes;
    const store = new Store();
    const poly = words(ring.n, q, 1);
    const a = store.of(poly);
    const out = store.limb(ring.n);
    run(ring, (k) => {
      const s = k.scratch(0);
      const t = k.scratch(1);
      k.add(0, s, a, a);
      k.forward(0, s, a, s);
      k.subtract(0, t, s, a);
      k.combine(0, s, store.of([1n, 2n, 3n, 4n, 5n]), [s, t, a, s]);
      k.add(0, out, s, a);
    });
    const ntt = oracle.forward(poly, ring.n, ring.roots[0], q);
    expect(read(out)).toEqual(poly.map((c, i) => (7n * ntt[i] + 16n * c + 5n) % q));
  });
});
