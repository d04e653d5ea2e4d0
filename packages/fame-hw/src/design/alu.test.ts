import { findNttPrimes, mod } from "@fame/math/internal";
import { expect, test } from "vitest";
import { countResources } from "../dsl/index.ts";
import { barrettConstants } from "../spec/isa.ts";
import { randomSource } from "../testing/random.ts";
import { recordSimulation, streamThrough } from "../testing/tools.ts";
import { aluPair, barrettMultiplier, modularAdder } from "./alu.ts";
import { times } from "./lists.ts";

const { edgeCaseBelow, index } = randomSource(3);
/** Both ends of each size, where the quotient's estimate is at its worst. */
const MODULI = [5n, 2n ** 53n + 1n, 2n ** 39n + 1n, 2n ** 54n - 1n, ...findNttPrimes(8, [14, 30, 39, 47, 50, 53, 54])];

async function check(design, context, stimulus, model, read) {
  const { sim, replay } = recordSimulation(design);
  for (const q of MODULI) {
    sim.set(design.graph.inputs.has("q") ? { q } : { modulus: { q, ...barrettConstants(q) } });
    const stimuli = times(300, () => stimulus(q));
    expect(streamThrough(sim, design, stimuli, () => read(sim))).toEqual(stimuli.map((inputs) => model(inputs, q)));
  }
  await replay(context);
}

test("the adder adds and subtracts", (context) =>
  check(
    modularAdder(),
    context,
    (q) => ({ x: edgeCaseBelow(q), y: edgeCaseBelow(q), subtract: index(2) }),
    ({ x, y, subtract }, q) => mod(subtract ? x - y : x + y, q),
    (sim) => sim.get("result"),
  ));

test("the multiplier reduces any 54-bit word times a residue", (context) =>
  check(
    barrettMultiplier(),
    context,
    (q) => ({ a: edgeCaseBelow(index(2) ? q : 2n ** 54n), b: edgeCaseBelow(q) }),
    ({ a, b }, q) => (a * b) % q,
    (sim) => sim.get("product"),
  ));

test("a pair of ALUs multiplies and adds, or makes either butterfly, in any order", (context) =>
  check(
    aluPair(),
    context,
    (q) => {
      const [mode, w] = [index(3), edgeCaseBelow(q)];
      return {
        a: [edgeCaseBelow(q), edgeCaseBelow(q)],
        b: [w, mode ? w : edgeCaseBelow(q)],
        c: [edgeCaseBelow(q), edgeCaseBelow(q)],
        forward: mode & 1,
        inverse: mode >> 1,
      };
    },
    ({ a, b, c, forward, inverse }, q) => {
      if (forward) return [mod(a[0] + b[0] * a[1], q), mod(a[0] - b[0] * a[1], q)];
      return inverse
        ? [mod(a[0] + a[1], q), mod((a[0] - a[1]) * b[0], q)]
        : [0, 1].map((i) => mod(a[i] * b[i] + c[i], q));
    },
    (sim) => sim.list("result"),
  ));

test("an ALU has no more than the paper's 21 DSP slices", () => {
  expect(countResources(aluPair()).dsps / 2).toBeLessThanOrEqual(21);
});
