import type { Parameters } from "@fame/ckks";
import { modulusAt } from "@fame/ckks/engine";
import type { Algorithm } from "../algorithms/catalogue.ts";
import type { Layout } from "../algorithms/layout.ts";
import type { Shape } from "../matrix.ts";

/** A slot's integer may reach this share of the last modulus. Half is the limit; the rest is for error. */
const SAFE_SHARE = 0.4;

/** What one keygen fixed. Every key and every encrypted matrix carries it. */
export interface Suite {
  readonly parameters: Parameters;
  readonly algorithm: Algorithm;
  /** The one shape that the keys serve, for an algorithm that needs one. */
  readonly shape: Shape | undefined;
  readonly products: number;
  readonly precision: number;
  /** How many primes a level is. The primes below level 1 hold the result. */
  readonly step: number;
}

export function layoutOf({ algorithm, shape }: Suite): Layout {
  return algorithm.layout(shape);
}

/** The levels that a fresh matrix has. */
export function freshLevel({ algorithm, products }: Pick<Suite, "algorithm" | "products">): number {
  return algorithm.depth * products + algorithm.spareLevels;
}

/**
 * The highest level at which a matrix product runs. Keys for one product leave out the spare level, which makes them
 * smaller and the product faster.
 */
export function productLevel(suite: Suite): number {
  return suite.products === 1 ? suite.algorithm.depth : freshLevel(suite);
}

/** The CKKS level, which counts primes, of one of ours. */
export function primeLevel(suite: Suite, level: number): number {
  return suite.parameters.maxLevel - suite.step * (freshLevel(suite) - level);
}

/** The largest scale at which slots of size 1 still fit once every level is used. */
export function scaleLimit(suite: Suite): number {
  return SAFE_SHARE * Number(modulusAt(suite.parameters, primeLevel(suite, 0)));
}

export function nominalScale(suite: Suite): number {
  return 2 ** suite.parameters.logScale;
}
