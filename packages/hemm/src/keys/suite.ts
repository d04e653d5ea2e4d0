import type { Parameters } from "@fame/ckks";
import { modulusAt } from "@fame/ckks/internal";
import { interchangeable } from "../algorithms/baselines/scheme.ts";
import type { Algorithm } from "../algorithms/catalogue.ts";
import type { TransformMethod } from "../algorithms/general.ts";
import type { Layout, Role } from "../algorithms/layout.ts";
import type { Shape } from "../matrix.ts";

/** A slot's integer may reach this share of the last modulus. Half is the limit; the rest is for error. */
const SAFE_SHARE = 0.4;

/** What one keygen fixed. Every key and every encrypted matrix carries it. */
export interface Suite {
  readonly parameters: Parameters;
  readonly algorithm: Algorithm;
  /** The one shape that the keys serve, for an algorithm that needs one. */
  readonly shape: Shape | undefined;
  /** How linear transforms run, if keygen was told. */
  readonly hlt?: TransformMethod;
  readonly products: number;
  readonly precision: number;
  /** How many primes a level is. The primes below level 1 hold the result. */
  readonly step: number;
}

/** The part of a suite that comes before its parameters. */
export type Recipe = Pick<Suite, "algorithm" | "shape" | "hlt" | "products">;

/** To place entries, pass the matrix's role. Slot and tile counts need none. */
export function layoutOf({ algorithm, shape }: Recipe, role?: Role): Layout {
  return algorithm.layout(shape, role);
}

/** Whether a matrix in one role can stand in another. */
export function servesAs({ algorithm, shape }: Recipe, role: Role, wanted: Role): boolean {
  return !algorithm.scheme || interchangeable(algorithm.scheme(shape as Shape), role, wanted);
}

/** The levels that one matrix product takes. */
export function productDepth({ algorithm, shape }: Recipe): number {
  return algorithm.depth(shape);
}

/**
 * A norm keeps bounds tight along a chain. It does not bound what the baselines do to errors, which differ between the
 * copies of a duplicated entry.
 */
export function tracksNorms({ algorithm, products }: Recipe): boolean {
  return products > 1 && !algorithm.scheme;
}

/** The levels that a fresh matrix has. */
export function freshLevel(recipe: Recipe): number {
  return productDepth(recipe) * recipe.products + recipe.algorithm.spareLevels;
}

/**
 * The highest level at which a matrix product runs. Keys for one product leave out the spare level, which makes them
 * smaller and the product faster.
 */
export function productLevel(suite: Suite): number {
  return suite.products === 1 ? productDepth(suite) : freshLevel(suite);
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
