import { createParameters } from "@fame/ckks";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { estimateMemory } from "../analysis/memory.ts";
import { requirementsOf } from "../analysis/requirements.ts";
import { interpret } from "../program/interpreter.ts";
import { at, flipped, largestError, matrix, product, random, shapesFrom } from "../testing/matrices.ts";
import { generalProduct, generalSlots } from "./general.ts";
import { pack, tight, tiled, unpackInto } from "./layout.ts";
import { packedLayout, packedProduct } from "./packed.ts";
import { plainTileProduct } from "./tile/plain-product.ts";
import { tileProduct } from "./tile/product.ts";
import { tileBroadcast, tileTranspose } from "./tile/rearrange.ts";
import { SPLITS } from "./tile/split.ts";

const SMALL = shapesFrom([1, 2, 3, 4, 5, 6, 7, 8, 9]);

/** The padding holds junk, as it does after a bias is added. */
function tilesOf(layout, a, junk = 0.37) {
  return Array.from({ length: layout.tileCount(a) }, (_, tile) => {
    const used = pack(
      layout,
      matrix(a.rows, a.cols, () => 1),
      tile,
    );
    return { real: pack(layout, a, tile).map((x, slot) => (used[slot] ? x : junk)) };
  });
}

function check(program, layout, inputs, expected) {
  const found = matrix(expected.rows, expected.cols, () => Number.NaN);
  const outputs = interpret(program, inputs);
  for (const [tile, { real }] of outputs.entries()) unpackInto(found, layout, tile, real);
  expect(largestError(found, expected), `${found.rows}x${found.cols}`).toBeLessThan(1e-12);
  expect(outputs.every(({ imaginary }) => imaginary.every((x) => x === 0))).toBe(true);
  return outputs;
}

function checkProduct(program, layout, [m, l, n]) {
  const [a, b] = [random(m, l, 1), random(l, n, 2)];
  const expected = product(a, b);
  const outputs = check(program, layout, [...tilesOf(layout, a), ...tilesOf(layout, b)], expected);
  const clean = tilesOf(layout, expected, 0);
  expect(outputs.every(({ real }, tile) => real.every((x, slot) => Math.abs(x - clean[tile].real[slot]) < 1e-12))).toBe(
    true,
  );
}

const side = fc.oneof(
  fc.integer({ min: 1, max: 140 }),
  fc.constantFrom(1, 16, 17, 32, 33, 34, 49, 50, 63, 64, 65, 97, 129),
);
const shape = fc.tuple(side, side, side);

describe("the general algorithm", () => {
  test("is right for every shape up to 9-9-9", () => {
    for (const sides of SMALL) checkProduct(generalProduct(sides), tight(generalSlots(sides)), sides);
  });

  test.each([
    [[64, 64, 16], 282, 189],
    [[64, 16, 64], 3225, 3117],
    [[16, 64, 64], 5337, 3210],
    [[64, 64, 64], 378, 189],
  ])("%j makes %i rotations with %i keys", (sides, rotations, keys) => {
    const program = generalProduct(sides, "mo-hlt");
    const needs = requirementsOf(program);
    expect([needs.depth, needs.counts.rotations, needs.keys.size - 1, needs.counts.products]).toEqual([
      3,
      rotations,
      keys,
      sides[1],
    ]);
    checkProduct(program, tight(4096), sides);
  });

  test("takes giant steps where one key for each diagonal would be thousands", () => {
    expect(requirementsOf(generalProduct([63, 17, 64])).keys.size).toBeLessThan(70);
  });
});

describe("the tile product", () => {
  test("is right for every shape up to 9-9-9", () => {
    for (const sides of SMALL) checkProduct(tileProduct(sides), tiled, sides);
  });

  test("is right for any shape, split and memory budget", () => {
    const property = fc.property(
      shape,
      fc.constantFrom(...SPLITS),
      fc.constantFrom(1, 400, 1e9),
      (sides, split, budget) => checkProduct(tileProduct(sides, { split, budget }), tiled, sides),
    );
    fc.assert(property, { seed: 3, numRuns: 70 });
  });

  test("has depth 2, and does less for thin shapes", () => {
    const [full, ...thin] = [
      [64, 64, 64],
      [1, 64, 64],
      [64, 1, 64],
      [64, 64, 1],
      [64, 16, 64],
    ].map((sides) => requirementsOf(tileProduct(sides)));
    expect([full.depth, full.counts.products]).toEqual([2, 64]);
    for (const { counts } of thin) expect(counts.rotations).toBeLessThan(0.85 * full.counts.rotations);
  });

  test("transforms each tile once, and relinearises no more for a longer inner side", () => {
    const count = (sides) => requirementsOf(tileProduct(sides, { split: SPLITS[0], budget: 12_000 })).counts;
    const one = count([64, 64, 64]);
    expect(count([1024, 1024, 1024]).plaintextProducts).toBe(256 * one.plaintextProducts);
    expect(count([64, 640, 64]).relinearizations).toBe(one.relinearizations);
  });

  test("stays within its memory budget", () => {
    const setting = { parameters: createParameters({ logN: 13, q: [40, 40, 40], p: [40] }), step: 1, level: 2 };
    const polynomials = (budget) =>
      estimateMemory(tileProduct([1024, 512, 1024], { budget }), setting).values / (2 * 8 * 8192);
    for (const budget of [1000, 6000]) expect(polynomials(budget)).toBeLessThan(budget + 200);
  });
});

test.each([
  [1, 1, 1],
  [9, 4, 7],
  [20, 23, 17],
  [64, 64, 64],
  [160, 160, 160],
])("the packed product of %i-%i-%i", (m, l, n) => {
  const [a, b, layout] = [random(m, l, 1), random(l, n, 2), packedLayout([m, l, n])];
  check(packedProduct([m, l, n]), layout, [...tilesOf(layout, a), ...tilesOf(layout, b)], product(a, b));
  expect(layout.slots).toBeLessThanOrEqual(2 ** 15);
});

test("a plaintext on either side", () => {
  const property = fc.property(shape, fc.constantFrom(1, 1e9), ([m, l, n], budget) => {
    const [a, b] = [random(m, l, 1), random(l, n, 2)];
    check(plainTileProduct(b, "right", m, budget), tiled, tilesOf(tiled, a), product(a, b));
    check(plainTileProduct(a, "left", n, budget), tiled, tilesOf(tiled, b), product(a, b));
  });
  fc.assert(property, { seed: 4, numRuns: 25 });
});

test("a plaintext operand needs fewer key switches than an encrypted one, and no product of ciphertexts", () => {
  const encrypted = requirementsOf(tileProduct([64, 64, 64])).counts;
  for (const where of ["left", "right"]) {
    const { rotations, products, relinearizations } = requirementsOf(
      plainTileProduct(random(64, 64), where, 64),
    ).counts;
    expect([products, relinearizations]).toEqual([0, 0]);
    expect(rotations).toBeLessThan(encrypted.rotations / 4);
  }
});

test("transpose and broadcast", () => {
  const property = fc.property(side, side, (rows, cols) => {
    const [a, row] = [random(rows, cols), random(1, cols)];
    check(tileTranspose(a), tiled, tilesOf(tiled, a), flipped(a));
    check(
      tileBroadcast(tiled.tileCount(row)),
      tiled,
      tilesOf(tiled, row, 0),
      matrix(64, cols, (_, j) => at(row, 0, j)),
    );
  });
  fc.assert(property, { seed: 5, numRuns: 30 });
});
