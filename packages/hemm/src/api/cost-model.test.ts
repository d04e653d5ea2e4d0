import { expect, test } from "vitest";
import { costModel } from "../index.ts";

const MIB = 2 ** 20;
const paper = (set, shape, more = {}) =>
  costModel({ algorithm: "general", hlt: "mo-hlt", shape, parameters: `paper-${set}`, allowInsecure: true, ...more });

test.each([
  ["a", 0.43, 3.6],
  ["b", 6.7, 61],
  ["c", 27, 255],
])("set %s is within a twentieth of the paper's %f MB a ciphertext and %f MB in all", (set, ciphertext, all) => {
  const { sizes, onChipMemory } = paper(set, [2, 2, 2]);
  expect(Math.abs(sizes.ciphertext / MIB / ciphertext - 1)).toBeLessThan(0.05);
  expect(Math.abs(onChipMemory.product / MIB / all - 1)).toBeLessThan(0.05);
});

test("each equation at Set-C, in limbs, and MO-HLT's 29 MB", () => {
  const { sizes, onChipMemory } = paper("c", [2, 2, 2]);
  const limbs = Object.entries({ ...onChipMemory, key: sizes.key }).map(([name, x]) => [
    name,
    Math.round(x / sizes.limb),
  ]);
  expect(Object.fromEntries(limbs)).toEqual({
    keySwitch: 64 + 3 * 45,
    rotation: 199 + 96,
    hltStep1: 295 + 3 * 64,
    hltStep2: 295 + 4 * 64,
    product: 295 + 5 * 64,
    moHlt: 64 + 4,
    key: 2 * 3 * 44,
  });
  expect(Math.abs(onChipMemory.moHlt / MIB / 29 - 1)).toBeLessThan(0.05);
});

test.each([
  ["a", [64, 64, 16], 350, 282, 189],
  ["a", [64, 16, 64], 6286, 3225, 3117],
  ["a", [16, 64, 64], 8478, 5337, 3210],
  ["a", [64, 64, 64], 510, 378, 189],
  ["b", [16, 128, 128], 33310, 18841, 14598],
  ["c", [160, 160, 16], 830, 840, 636],
])("at set %s, %j has %i rotations by formula, %i in truth, and %i rotation keys", (set, shape, ...expected) => {
  const { operations, keys, diagonals } = paper(set, shape);
  expect([operations.formula.rot, operations.actual.rot, keys.count - 1]).toEqual(expected);
  const all = Object.values(diagonals.actual).reduce((a, b) => a + b);
  const l = shape[1];
  expect(operations.actual).toMatchObject({ cmult: all, add: all - 2 * (l + 1) + (l - 1), mult: l, depth: 3 });
});

test("the formulas for epsilon and for N can be too low", () => {
  const { diagonals, ringDegree } = paper("a", [20, 4, 23]);
  expect(diagonals.actual.epsilon).toBeGreaterThan(diagonals.formula.epsilon);
  expect(ringDegree).toEqual({ formula: 256, actual: 1024 });
});

test("traffic falls as the chip grows, to just the operands and the result at the paper's requirement", () => {
  const at = (onChipBytes) => paper("c", [8, 8, 8], { onChipBytes });
  const { sizes, onChipMemory, operations } = at(0);
  const series = [0, 20 * MIB, 43 * MIB, 100 * MIB, 200 * MIB, onChipMemory.product + 1].map((x) => at(x).traffic);
  for (const datapath of ["plain", "moHlt"]) {
    const bytes = series.map((traffic) => traffic[datapath].ciphertexts);
    expect(bytes).toEqual(bytes.toSorted((a, b) => b - a));
    expect(bytes.at(-1)).toBe(3 * sizes.ciphertext);
    expect(series[0][datapath].keys).toBe((operations.actual.rot + 8) * sizes.key);
  }
  expect(at(0.99 * onChipMemory.product).traffic.plain.ciphertexts).toBeGreaterThan(3 * sizes.ciphertext);
  expect(at(undefined).traffic).toEqual(series[2]);
  expect(series[2].moHlt.ciphertexts).toBeLessThan(series[2].plain.ciphertexts / 3);
});

test("other algorithms have true counts and no formula", () => {
  const model = costModel({ shape: [128, 64, 64] });
  expect(model).toMatchObject({ ringDegree: { actual: 8192 }, operations: { actual: { mult: 128, depth: 2 } } });
  expect([model.diagonals, model.operations.formula]).toEqual([undefined, undefined]);
  expect(() => costModel({ onChipBytes: -1 })).toThrow(/0 or more, not -1/);
  expect(() => costModel({ onChip: 1 })).toThrow(/no option "onChip"/);
});
