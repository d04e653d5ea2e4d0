import { productDepth, productLevel, type Suite } from "../keys/suite.ts";
import { type Shape, type Size, transposed } from "../matrix.ts";
import { requireSide } from "../tracking/roles.ts";
import { type Job, requireLevels } from "./job.ts";
import { alike, marked, requireTiles } from "./orientation.ts";
import type { Plain } from "./plain.ts";
import { tamed } from "./scaling.ts";

/** One operand of a matrix product. */
export type Factor = Job | Plain;

/** The operands of a matrix product, in the order and at the scales that its program reads. One at least is a job. */
export interface Factors {
  readonly suite: Suite;
  readonly left: Factor;
  readonly right: Factor;
  /** Where the program starts. */
  readonly level: number;
  /** Whether the product that was asked for is the transpose of theirs. */
  readonly transposed: boolean;
}

export const isPlain = (factor: Factor): factor is Plain => "matrix" in factor;

const storedSize = (factor: Factor): Size => (isPlain(factor) ? factor.matrix : factor.facts);

export function shapeOf({ left, right }: Factors): Shape {
  return [storedSize(left).rows, storedSize(left).cols, storedSize(right).cols];
}

export function encryptedOf({ left, right }: Pick<Factors, "left" | "right">): Job[] {
  return [left, right].filter((factor): factor is Job => !isPlain(factor));
}

/** Makes every refusal that the operands' levels and layouts call for, and has their tiles the same way round. */
function admitted(left: Factor, right: Factor): [Factor, Factor] {
  const [job] = encryptedOf({ left, right });
  const { suite } = job.facts;
  if (isPlain(left) || isPlain(right)) {
    requireTiles(suite, "a product with a plaintext matrix");
    requireLevels(1, "a product with a plaintext matrix", job);
    return [left, right];
  }
  requireSide(left.facts, "left");
  requireSide(right.facts, "right");
  requireLevels(productDepth(suite), "a matrix product", left, right);
  const operands = alike(left, right, "the product");
  requireLevels(productDepth(suite), "after a transpose, a matrix product", ...operands);
  return operands;
}

/** Operands that are arranged already come back as they are. */
export function arranged(a: Factor, b: Factor): Factors {
  const [left, right] = admitted(a, b);
  const jobs = encryptedOf({ left, right });
  const { suite, transposed: flip } = jobs[0].facts;
  const level = Math.min(productLevel(suite), ...jobs.map(({ facts }) => facts.level));
  const ready = (factor: Factor): Factor => {
    if (isPlain(factor)) return flip ? { ...factor, matrix: transposed(factor.matrix) } : factor;
    return tamed(flip ? marked(factor) : factor, level);
  };
  return { suite, left: ready(flip ? right : left), right: ready(flip ? left : right), level, transposed: flip };
}
