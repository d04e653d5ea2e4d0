import { TILE } from "../algorithms/layout.ts";
import type { Setting } from "../analysis/setting.ts";
import { checkSize, type Shape, type Size } from "../matrix.ts";
import type { Program } from "../program/program.ts";
import { canonicalScale, checked, checkMagnitude, type Facts } from "../tracking/facts.ts";
import { growthOf, paddedRoot, productErrors, scaled } from "../tracking/propagation.ts";
import { arranged, encryptedOf, type Factor, type Factors, isPlain, shapeOf } from "./factors.ts";
import { type Job, reread, Step } from "./job.ts";
import { partOf } from "./parts.ts";
import { hasBlocks, programOf } from "./product-programs.ts";

/** What a product gives, and the gains that make its scale canonical. */
interface Outcome {
  readonly facts: Facts;
  readonly gains: Setting["gains"];
  /** The product's program, if finding the outcome took all of it. */
  readonly program?: Program;
}

/** A whole tile and the edge tile: every other tile along a side is like the first. */
const sampledSide = (side: number): number => (side < 2 * TILE ? side : TILE + (side % TILE));

/** The same factors, cut down to one output tile of each size. Their product's worst noise is the whole product's. */
function sampleOf(factors: Factors): Factors {
  const [m, l, n] = shapeOf(factors);
  if (!hasBlocks(factors.suite) || Math.max(m, n) < 2 * TILE) return factors;
  const cut = (factor: Factor, size: Size): Factor =>
    isPlain(factor) ? partOf(factor, { top: 0, left: 0, ...size }) : reread(factor, size);
  return {
    ...factors,
    left: cut(factors.left, { rows: sampledSide(m), cols: l }),
    right: cut(factors.right, { rows: l, cols: sampledSide(n) }),
  };
}

/**
 * Shares out what the masks must multiply the scale by. They bring both operands to about the same scale. The left gain
 * is a power of two, because the left masks are the slow ones to encode and should be the same from one product to the next.
 */
function gainsFor({ left, right }: Factors, gain: number): Setting["gains"] {
  if (isPlain(left) || isPlain(right)) return { constant: gain };
  const leftGain = 2 ** Math.round(Math.log2((gain * right.facts.scale) / left.facts.scale) / 2);
  return { left: leftGain, right: gain / leftGain };
}

/** Its cost does not grow with the outer sides, and its gains do not depend on them. */
export function outcomeOf(factors: Factors, whole: Shape = shapeOf(factors)): Outcome {
  const { suite, level, transposed } = factors;
  const [a, b] = [factors.left, factors.right].map((factor) => (isPlain(factor) ? factor : factor.facts));
  const shape = shapeOf(factors);
  const size = { suite, rows: shape[0], cols: shape[2] };
  checkSize(size, "The result");
  const growth = growthOf(a, b, shape[1]);
  const magnitude = checkMagnitude(a.magnitude * b.magnitude * growth);
  const scale = canonicalScale(suite, magnitude);

  const sample = sampleOf(factors);
  const [program, operands] = [programOf(sample, whole), encryptedOf(sample)];
  const gains = gainsFor(factors, scale / growth / new Step(program, operands, level).estimate().scale);
  const step = new Step(program, operands, level, gains);
  const facts = checked({
    ...size,
    transposed,
    role: suite.algorithm.scheme && "result",
    level: step.level,
    magnitude,
    scale,
    norm: Math.max(1, Math.min((a.norm * b.norm) / growth, paddedRoot(size))),
    errors: scaled(productErrors(a, b, shape[1], size, step.estimate()), 1 / growth),
  });
  return { facts, gains, program: sample === factors ? program : undefined };
}

/** `whole` is the product that this one is a block of, if it is to have the bits that it has there. */
export function planProduct(left: Factor, right: Factor, whole?: Shape): Job {
  const factors = arranged(left, right);
  const { facts, gains, program = programOf(factors, whole ?? shapeOf(factors)) } = outcomeOf(factors, whole);
  return new Step(program, encryptedOf(factors), factors.level, gains).giving(facts);
}
