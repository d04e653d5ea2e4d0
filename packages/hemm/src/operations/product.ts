import { FameError, totalMemory } from "@fame/math/internal";
import { LRUCache } from "lru-cache";
import { plainTileProduct } from "../algorithms/tile/plain-product.ts";
import type { Estimate } from "../analysis/noise.ts";
import { primeLevel, productDepth, productLevel, type Suite } from "../keys/suite.ts";
import { checkSize, type Shape, transposed } from "../matrix.ts";
import type { Program, Side } from "../program/program.ts";
import { canonicalScale, checkMagnitude, type Facts } from "../tracking/facts.ts";
import { growthOf, type Operand, paddedRoot, productErrors, scaled } from "../tracking/propagation.ts";
import { requireSide } from "../tracking/roles.ts";
import { type Job, requireLevels, Step } from "./job.ts";
import { alike, marked, requireTiles } from "./orientation.ts";
import type { Plain } from "./plain.ts";
import { tamed } from "./scaling.ts";

/** A product's temporaries take about this much at most, and no more than this share of the machine's memory. */
const WORKING_BYTES = 1.75e9;
const WORKING_SHARE = 0.25;

const programs = new LRUCache<string, Program>({ max: 16 });

/** How many polynomials at a level fit in the working memory. */
function budgetAt(suite: Suite, level: number): number {
  const bytes = Math.min(WORKING_BYTES, WORKING_SHARE * totalMemory());
  return Math.floor(bytes / (8 * suite.parameters.n * (primeLevel(suite, level) + 1)));
}

export function programFor(suite: Suite, shape: Shape, level: number): Program {
  if (suite.shape && String(suite.shape) !== String(shape)) {
    throw new FameError(
      "shape-mismatch",
      `These keys are for the shape ${suite.shape.join("x")}, and this product is ${shape.join("x")}. Make keys for its shape.`,
    );
  }
  const budget = budgetAt(suite, level - 1);
  const key = `${suite.algorithm.name} ${suite.hlt} ${shape} ${budget}`;
  const program = programs.get(key) ?? suite.algorithm.product(shape, budget, suite.hlt);
  programs.set(key, program);
  return program;
}

type Factor = Operand & { readonly magnitude: number };

/** The bound of a product, and the scale that its program must end at for the result's scale to be canonical. */
class Outcome {
  readonly programScale: number;
  readonly #known: Pick<Facts, "rows" | "cols" | "magnitude" | "scale" | "norm" | "role">;
  readonly #errors: (estimate: Estimate) => Facts["errors"];

  constructor(suite: Suite, a: Factor, b: Factor, shape: Shape) {
    const size = { rows: shape[0], cols: shape[2] };
    checkSize(size, "The result");
    const growth = growthOf(a, b, shape[1]);
    const magnitude = checkMagnitude(a.magnitude * b.magnitude * growth);
    const scale = canonicalScale(suite, magnitude);
    this.programScale = scale / growth;
    this.#known = {
      ...size,
      role: suite.algorithm.scheme && "result",
      magnitude,
      scale,
      norm: Math.max(1, Math.min((a.norm * b.norm) / growth, paddedRoot(size))),
    };
    this.#errors = (estimate) => scaled(productErrors(a, b, shape, estimate), 1 / growth);
  }

  of(step: Step): Job {
    return step.giving({ ...this.#known, errors: this.#errors(step.estimate()) });
  }
}

export function planProduct(left: Job, right: Job): Job {
  const { suite } = left.facts;
  requireSide(left.facts, "left");
  requireSide(right.facts, "right");
  requireLevels(productDepth(suite), "a matrix product", left, right);
  const operands = alike(left, right, "the product");
  requireLevels(productDepth(suite), "after a transpose, a matrix product", ...operands);
  if (operands[0].facts.transposed) return marked(planProduct(marked(operands[1]), marked(operands[0])));

  const level = Math.min(productLevel(suite), ...operands.map(({ facts }) => facts.level));
  const [a, b] = operands.map((operand) => tamed(operand, level));
  const shape = [a.facts.rows, a.facts.cols, b.facts.cols] as const;
  const outcome = new Outcome(suite, a.facts, b.facts, shape);
  const program = programFor(suite, shape, level);
  // The masks bring both operands to about the same scale. The left gain is a power of two, because the left masks are
  // the slow ones to encode and should be the same from one product to the next.
  const gain = outcome.programScale / new Step(program, [a, b], level).estimate().scale;
  const leftGain = 2 ** Math.round(Math.log2((gain * b.facts.scale) / a.facts.scale) / 2);
  return outcome.of(new Step(program, [a, b], level, { left: leftGain, right: gain / leftGain }));
}

/** The product with a plaintext on the given side. */
export function planPlainProduct(job: Job, plain: Plain, side: Side): Job {
  const { suite } = job.facts;
  requireTiles(suite, "a product with a plaintext matrix");
  requireLevels(1, "a product with a plaintext matrix", job);
  if (job.facts.transposed) {
    return marked(
      planPlainProduct(marked(job), { ...plain, matrix: transposed(plain.matrix) }, side === "left" ? "right" : "left"),
    );
  }
  const level = Math.min(productLevel(suite), job.facts.level);
  const operand = tamed(job, level);
  const { facts } = operand;
  const outcome =
    side === "right"
      ? new Outcome(suite, facts, plain, [facts.rows, facts.cols, plain.matrix.cols])
      : new Outcome(suite, plain, facts, [plain.matrix.rows, facts.rows, facts.cols]);
  const program = plainTileProduct(
    plain.matrix,
    side,
    side === "right" ? facts.rows : facts.cols,
    budgetAt(suite, level),
  );
  const constant = outcome.programScale / new Step(program, [operand], level).estimate().scale;
  return outcome.of(new Step(program, [operand], level, { constant }));
}
