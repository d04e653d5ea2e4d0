import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { availableBackends } from "../index.ts";
import { Batch, findNttPrimes, loadBackend, Ring, Store, useBackend } from "../internal.ts";
import { Limb } from "../kernel/limb.ts";
import { words } from "../testing/fixtures.ts";

const ring = new Ring(10, findNttPrimes(10, [45]));
const index = fc.nat(5);
const step = fc.record({ kind: fc.nat(2), out: index, a: index, b: index });
const start = Array.from({ length: 6 }, (_, i) => words(ring.n, ring.primes[0], i));

function record(batch, steps) {
  const store = new Store();
  const limbs = start.map((poly) => store.of(poly));
  for (const { kind, out, a, b } of steps) {
    if (kind === 0) batch.task((k) => k.subtract(0, limbs[out], limbs[a], limbs[b]), 4);
    else if (kind === 1) batch.task((k) => k.forward(0, limbs[out], limbs[a]));
    else {
      batch.task((k) => {
        k.automorph(0, k.scratch(0), limbs[a], 5);
        k.add(0, limbs[out], k.scratch(0), limbs[b]);
      });
    }
  }
  batch.endStream();
  return limbs;
}

describe.each(availableBackends())("%s", (name) => {
  test("any thread count gives the bits of running the tasks in order", async () => {
    const streams = fc.array(fc.array(step, { minLength: 1, maxLength: 150, size: "max" }), {
      minLength: 1,
      maxLength: 4,
    });
    const property = fc.asyncProperty(streams, async (programs) => {
      const results = [];
      for (const threads of [1, 3]) {
        useBackend({ backend: name, threads });
        const batch = new Batch(ring);
        const limbs = programs.flatMap((steps) => record(batch, steps));
        await batch.runInSlices();
        results.push(Buffer.concat(limbs.map((limb) => Buffer.from(limb.words.slice().buffer))));
      }
      expect(results[0].equals(results[1])).toBe(true);
    });
    await fc.assert(property, { seed: 1, numRuns: 25 }).finally(() => useBackend());
  });

  const store = new Store();
  const [a, b, c] = store.limbs(3, ring.n);
  const outside = new Limb(a.slab, a.slab.words.length - 8, ring.n);

  test.each([
    ["a prime outside the ring", (k) => k.add(1, a, b, c)],
    ["a limb outside its slab", (k) => k.add(0, a, b, outside)],
    ["a short operand", (k) => k.add(0, a, b, store.limb(512))],
    ["an absent operand", (k) => k.add(0, a, b, undefined)],
    ["a length that is no power of two", (k) => k.forward(0, store.limb(100), store.limb(100))],
    ["a limb longer than the ring", (k) => k.forward(0, store.limb(2048), store.limb(2048))],
    ["too few constants", (k) => k.combine(0, a, store.limb(2), [b, c])],
    ["an even Galois element", (k) => k.automorph(0, a, b, 4)],
    ["a Galois element past 2N", (k) => k.automorph(0, a, b, 2049)],
    ["too few factors", (k) => k.products(0, [1, 2, 1], [a], [b], [c])],
    ["dimensions that overflow", (k) => k.tensor(0, [2 ** 31, 2 ** 31, 2 ** 31], [], [], [])],
    ["half a key", (k) => k.keyProduct(0, [a, b], 5, [], [c], [c])],
    [
      "a rotation with no key",
      (k) => k.transform(0, [a, b], { source: [], digits: [c], rotations: [{ galois: 5 }], diagonals: [c] }),
    ],
    ["an NTT cut into parts", (k) => k.forward(0, a, b), 2],
  ])("refuses %s", (_, commands, parts = 1) => {
    for (const threads of [1, 2]) {
      const batch = new Batch(ring, loadBackend({ backend: name, threads }));
      batch.task(commands, parts);
      expect(() => batch.run()).toThrow(RangeError);
    }
  });
});

test("a bad choice of back end or thread count names the cure", () => {
  expect(() => loadBackend({ backend: "gpu" })).toThrow(/"gpu" is not available.*FAME_BACKEND.*wasm:integer/);
  expect(() => loadBackend({ threads: 0 })).toThrow(/FAME_THREADS.*1 to 256/);
});

test.for(["wasm", null, { thread: 2 }, { backend: 1 }])("useBackend(%j) is refused, not ignored", (options) => {
  expect(() => useBackend(options)).toThrow(expect.objectContaining({ code: "invalid-input" }));
});
