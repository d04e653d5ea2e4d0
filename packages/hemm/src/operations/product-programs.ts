import { FameError, totalMemory } from "@fame/math/internal";
import { LRUCache } from "lru-cache";
import { plainTileProduct } from "../algorithms/tile/plain-product.ts";
import { tileProduct } from "../algorithms/tile/product.ts";
import { primeLevel, type Suite } from "../keys/suite.ts";
import type { Shape } from "../matrix.ts";
import type { Program } from "../program/program.ts";
import { type Factors, isPlain, shapeOf } from "./factors.ts";

/** A product's temporaries take about this much at most, and no more than this share of the machine's memory. */
const WORKING_BYTES = 1.75e9;
const WORKING_SHARE = 0.25;

const programs = new LRUCache<string, Program>({ max: 16 });

/** How many polynomials at a level fit in the working memory. */
function budgetAt(suite: Suite, level: number): number {
  const bytes = Math.min(WORKING_BYTES, WORKING_SHARE * totalMemory());
  return Math.floor(bytes / (8 * suite.parameters.n * (primeLevel(suite, level) + 1)));
}

/** Whether a block of a product's output tiles can be planned and computed alone. */
export function hasBlocks(suite: Suite): boolean {
  return suite.algorithm.name === "tile";
}

/** The program for two encrypted matrices. `whole` is the product that theirs is a block of. */
export function programFor(suite: Suite, shape: Shape, level: number, whole: Shape = shape): Program {
  if (suite.shape && String(suite.shape) !== String(whole)) {
    throw new FameError(
      "shape-mismatch",
      `These keys are for the shape ${suite.shape.join("x")}, and this product is ${whole.join("x")}. Make keys for its shape.`,
    );
  }
  const budget = budgetAt(suite, level - 1);
  const key = `${suite.algorithm.name} ${suite.hlt} ${shape} ${whole} ${budget}`;
  const program =
    programs.get(key) ??
    (hasBlocks(suite) ? tileProduct(shape, { budget, whole }) : suite.algorithm.product(shape, budget, suite.hlt));
  programs.set(key, program);
  return program;
}

export function programOf(factors: Factors, whole: Shape): Program {
  const { suite, left, right, level } = factors;
  const shape = shapeOf(factors);
  if (isPlain(left)) return plainTileProduct(left.matrix, "left", shape[2], budgetAt(suite, level), left.origin);
  if (isPlain(right)) return plainTileProduct(right.matrix, "right", shape[0], budgetAt(suite, level), right.origin);
  return programFor(suite, shape, level, whole);
}
