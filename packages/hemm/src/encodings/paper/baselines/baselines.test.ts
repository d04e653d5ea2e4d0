import { describe, expect, test } from "vitest";
import { requirementsOf } from "../../../program/analyses/requirements.ts";
import { interpret } from "../../../program/interpreter.ts";
import { product, random, shapesFrom } from "../../../testing/matrices.ts";
import { pack } from "../../layout.ts";
import { BASELINES } from "../encoding.ts";
import { areInterchangeable, baselineProgram } from "./baseline.ts";
import { e2dmRectangular } from "./e2dm-r.ts";
import { e2dmSquare } from "./e2dm-s.ts";
import { hegmm } from "./hegmm.ts";
import { hegmmEnhanced } from "./hegmm-en.ts";
import { huang, huangVariant } from "./huang.ts";

const SMALL = shapesFrom([1, 2, 3, 4, 5, 6, 7, 8, 9]);
const CONSTRUCTORS = { "e2dm-s": e2dmSquare, "e2dm-r": e2dmRectangular, huang, hegmm, "hegmm-en": hegmmEnhanced };
const productOf = (name, shape, hlt) => BASELINES[name].encoding({ shape, hlt }).product({ shape });

/** Returns what is wrong, so that thousands of shapes need few assertions. */
function faults(baseline, program, [m, l, n]) {
  const [a, b] = [random(m, l, 1), random(l, n, 2)];
  const { left, right, result } = baseline.placements;
  const [{ real }] = interpret(program, [{ real: pack(left, a, 0) }, { real: pack(right, b, 0) }]);
  const expected = product(a, b);
  const [seen, found] = [new Set(), []];
  result.forEachEntry(expected, 0, (slot, index) => {
    if (Math.abs(real[slot] - expected.data[index]) < 1e-12) seen.add(index);
    else found.push("a wrong entry");
  });
  if (seen.size !== m * n) found.push("missing entries");
  if (requirementsOf(program).depth !== baseline.depth) found.push("another depth");
  if (real.some((x) => Math.abs(x) > l)) found.push("a slot above the bound");
  const reusable = ["left", "right"].some((side) => areInterchangeable(baseline, "result", side));
  if (reusable && pack(result, expected, 0).some((x, slot) => Math.abs(x - real[slot]) > 1e-12)) found.push("junk");
  return found.slice(0, 1).map((fault) => `${m}-${l}-${n}: ${fault}`);
}

describe.each(Object.entries(CONSTRUCTORS))("%s", (name, baseline) => {
  const { shapes, hlts } = BASELINES[name];
  const accepted = (list) => list.filter((shape) => shapes?.accepts(shape) ?? true);

  test.each(hlts)("with %s is right for every shape that it takes up to 9-9-9", (hlt) => {
    expect(accepted(SMALL).length).toBe(shapes ? 81 : 729);
    expect(accepted(SMALL).flatMap((shape) => faults(baseline(shape), productOf(name, shape, hlt), shape))).toEqual([]);
  });

  test("fits Set-C's ring, and is right at a shape there that takes 16 products", () => {
    for (const shape of accepted([
      [160, 160, 16],
      [160, 16, 160],
    ])) {
      expect(baseline(shape).slots).toBe(2 ** 15);
    }
    const thin = shapes || name === "hegmm-en" ? [160, 160, 16] : [160, 16, 160];
    if (name !== "e2dm-s") expect(faults(baseline(thin), productOf(name, thin), thin)).toEqual([]);
  });
});

function twoStep(shape) {
  const baseline = huangVariant(shape, "two-step");
  return [baseline, baselineProgram(baseline, "plain")];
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
  const { shapes } = BASELINES[name];
  const found = [
    [64, 64, 64],
    [16, 64, 64],
    [64, 64, 16],
    [64, 16, 64],
  ].map((shape) => {
    if (shapes?.accepts(shape) === false) return undefined;
    const { counts, depth } = requirementsOf(productOf(name, shape, hlt));
    return [counts.rotations, counts.products, depth].join("/");
  });
  expect(found).toEqual(expected);
});

test("keys and masks at 64-64-64", () => {
  const needs = (name) => requirementsOf(productOf(name, [64, 64, 64], "plain"));
  expect([needs("e2dm-s").keys.size - 1, needs("huang").keys.size - 1]).toEqual([189, 132]);
  // Sigma, tau, and two masks for each shift of columns.
  expect(needs("e2dm-s").counts.plaintextProducts).toBe(127 + 64 + 2 * 63);
});
