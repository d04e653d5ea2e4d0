import { describe, expect, test } from "vitest";
import { requirementsOf } from "../../analysis/requirements.ts";
import { interpret } from "../../program/interpreter.ts";
import { product, random, shapesFrom } from "../../testing/matrices.ts";
import { ALGORITHMS } from "../catalogue.ts";
import { pack } from "../layout.ts";
import { Circuit } from "./circuit.ts";
import { huangVariant } from "./huang.ts";
import { interchangeable } from "./scheme.ts";

const SMALL = shapesFrom([1, 2, 3, 4, 5, 6, 7, 8, 9]);
const BASELINES = Object.values(ALGORITHMS).filter(({ scheme }) => scheme);

/** Returns what is wrong, so that thousands of shapes need few assertions. */
function faults(scheme, program, [m, l, n]) {
  const [a, b] = [random(m, l, 1), random(l, n, 2)];
  const { left, right, result } = scheme.placements;
  const [{ real }] = interpret(program, [{ real: pack(left, a, 0) }, { real: pack(right, b, 0) }]);
  const expected = product(a, b);
  const [seen, found] = [new Set(), []];
  result.forEachEntry(expected, 0, (slot, index) => {
    if (Math.abs(real[slot] - expected.data[index]) < 1e-12) seen.add(index);
    else found.push("a wrong entry");
  });
  if (seen.size !== m * n) found.push("missing entries");
  if (requirementsOf(program).depth !== scheme.depth) found.push("another depth");
  if (real.some((x) => Math.abs(x) > l)) found.push("a slot above the bound");
  const reusable = ["left", "right"].some((side) => interchangeable(scheme, "result", side));
  if (reusable && pack(result, expected, 0).some((x, slot) => Math.abs(x - real[slot]) > 1e-12)) found.push("junk");
  return found.slice(0, 1).map((fault) => `${m}-${l}-${n}: ${fault}`);
}

describe.each(BASELINES)("$name", ({ name, scheme, shapes, hlts, product: programOf }) => {
  const accepted = (list) => list.filter((shape) => shapes?.accepts(shape) ?? true);

  test.each(hlts)("with %s is right for every shape that it takes up to 9-9-9", (hlt) => {
    expect(accepted(SMALL).length).toBe(shapes ? 81 : 729);
    expect(accepted(SMALL).flatMap((shape) => faults(scheme(shape), programOf(shape, 0, hlt), shape))).toEqual([]);
  });

  test("fits Set-C's ring, and is right at a shape there that takes 16 products", () => {
    for (const shape of accepted([
      [160, 160, 16],
      [160, 16, 160],
    ])) {
      expect(scheme(shape).slots).toBe(2 ** 15);
    }
    const thin = shapes || name === "hegmm-en" ? [160, 160, 16] : [160, 16, 160];
    if (name !== "e2dm-s") expect(faults(scheme(thin), programOf(thin, 0), thin)).toEqual([]);
  });
});

function twoStep(shape) {
  const scheme = huangVariant(shape, "two-step");
  const circuit = new Circuit(`two-step ${shape}`, scheme.slots, "plain");
  return [scheme, circuit.finish(scheme.build(circuit, { id: 0, side: "left" }, { id: 1, side: "right" }))];
}

test("Huang's two-step variant, which large shapes take, is right up to 9-9-9 too", () => {
  expect(SMALL.flatMap((shape) => faults(...twoStep(shape), shape))).toEqual([]);
  const { counts, depth } = requirementsOf(twoStep([64, 64, 64])[1]);
  expect([counts.rotations, depth]).toEqual([894, 3]);
});

test.each([
  ["e2dm-s", "bsgs", ["225/64/3", "225/64/3", "225/64/3", "225/64/3"]],
  ["e2dm-s", "plain", ["378/64/3", "378/64/3", "378/64/3", "378/64/3"]],
  ["e2dm-r", "bsgs", ["225/64/3", "83/16/3", "83/16/3", undefined]],
  ["hegmm", "plain", ["189/64/2", "189/64/2", "189/64/2", "60/16/2"]],
  ["hegmm-en", "plain", ["189/64/2", "51/16/3", "51/16/3", "60/16/2"]],
  ["huang", "plain", ["510/64/2", "510/64/2", "510/64/2", "126/16/2"]],
])("Rot / Mult / depth of %s with %s at Set-A's shapes", (name, hlt, expected) => {
  const { shapes, product: programOf } = ALGORITHMS[name];
  const found = [
    [64, 64, 64],
    [16, 64, 64],
    [64, 64, 16],
    [64, 16, 64],
  ].map((shape) => {
    if (shapes?.accepts(shape) === false) return undefined;
    const { counts, depth } = requirementsOf(programOf(shape, 0, hlt));
    return [counts.rotations, counts.products, depth].join("/");
  });
  expect(found).toEqual(expected);
});

test("keys and masks at 64-64-64", () => {
  const needs = (name) => requirementsOf(ALGORITHMS[name].product([64, 64, 64], 0, "plain"));
  expect([needs("e2dm-s").keys.size - 1, needs("huang").keys.size - 1]).toEqual([189, 132]);
  // Sigma, tau, and two masks for each shift of columns.
  expect(needs("e2dm-s").counts.plaintextProducts).toBe(127 + 64 + 2 * 63);
});
