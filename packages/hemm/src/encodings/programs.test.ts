import { createParameters } from "@fame/ckks";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { estimateMemory } from "../program/analyses/memory.ts";
import { requirementsOf } from "../program/analyses/requirements.ts";
import { interpret } from "../program/interpreter.ts";
import { at, flipped, largestError, matrix, product, random, shapesFrom } from "../testing/matrices.ts";
import { pack, unpackInto } from "./layout.ts";
import { packedLayout, packedProduct } from "./packed/product.ts";
import { generalLayout, generalProduct } from "./paper/general.ts";
import { tileLayout } from "./tiles/layout.ts";
import { plainTileProduct } from "./tiles/plain-product.ts";
import { tileProduct } from "./tiles/product.ts";
import { repeatTileRow } from "./tiles/repeat.ts";
import { SPLITS } from "./tiles/split.ts";
import { transposeTiles } from "./tiles/transpose.ts";

const SMALL = shapesFrom([1, 2, 3, 4, 5, 6, 7, 8, 9]);

/** The padding holds junk, as it does after a bias is added. */
function tilesOf(layout, a, junk = 0.37) {
  return Array.from({ length: layout.ciphertextCount(a) }, (_, tile) => {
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
    for (const sides of SMALL) checkProduct(generalProduct(sides), generalLayout(sides), sides);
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
    checkProduct(program, generalLayout(sides), sides);
  });

  test("takes giant steps where one key for each diagonal would be thousands", () => {
    expect(requirementsOf(generalProduct([63, 17, 64])).keys.size).toBeLessThan(70);
  });
});

describe("the tile product", () => {
  test("is right for every shape up to 9-9-9", () => {
    for (const sides of SMALL) checkProduct(tileProduct(sides), tileLayout, sides);
  });

  test("is right for any shape, split and memory budget", () => {
    const property = fc.property(
      shape,
      fc.constantFrom(...SPLITS),
      fc.constantFrom(1, 400, 1e9),
      (sides, split, budget) =>
        checkProduct(tileProduct(sides, { split, workingPolynomials: budget }), tileLayout, sides),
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
    const count = (sides) =>
      requirementsOf(tileProduct(sides, { split: SPLITS[0], workingPolynomials: 12_000 })).counts;
    const one = count([64, 64, 64]);
    expect(count([1024, 1024, 1024]).plaintextProducts).toBe(256 * one.plaintextProducts);
    expect(count([64, 640, 64]).relinearizations).toBe(one.relinearizations);
  });

  test("stays within its memory budget", () => {
    const start = {
      parameters: createParameters({ logN: 13, q: [40, 40, 40], p: [40] }),
      primesPerLevel: 1,
      ckksLevel: 2,
    };
    const polynomials = (budget) =>
      estimateMemory(tileProduct([1024, 512, 1024], { workingPolynomials: budget }), start).values / (2 * 8 * 8192);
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
    check(
      plainTileProduct({ shape: [m, l, n], plain: b, side: "right", workingPolynomials: budget }),
      tileLayout,
      tilesOf(tileLayout, a),
      product(a, b),
    );
    check(
      plainTileProduct({ shape: [m, l, n], plain: a, side: "left", workingPolynomials: budget }),
      tileLayout,
      tilesOf(tileLayout, b),
      product(a, b),
    );
  });
  fc.assert(property, { seed: 4, numRuns: 25 });
});

test("a plaintext operand needs fewer key switches than an encrypted one, and no product of ciphertexts", () => {
  const encrypted = requirementsOf(tileProduct([64, 64, 64])).counts;
  for (const where of ["left", "right"]) {
    const { rotations, products, relinearizations } = requirementsOf(
      plainTileProduct({ shape: [64, 64, 64], plain: random(64, 64), side: where }),
    ).counts;
    expect([products, relinearizations]).toEqual([0, 0]);
    expect(rotations).toBeLessThan(encrypted.rotations / 4);
  }
});

test("transpose and broadcast", () => {
  const property = fc.property(side, side, (rows, cols) => {
    const [a, row] = [random(rows, cols), random(1, cols)];
    check(transposeTiles(a), tileLayout, tilesOf(tileLayout, a), flipped(a));
    check(
      repeatTileRow({ rows: 64, cols }),
      tileLayout,
      tilesOf(tileLayout, row, 0),
      matrix(64, cols, (_, j) => at(row, 0, j)),
    );
  });
  fc.assert(property, { seed: 5, numRuns: 30 });
});
