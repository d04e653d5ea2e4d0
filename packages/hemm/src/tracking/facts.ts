import { noiseModel } from "@fame/ckks/internal";
import { FameError } from "@fame/math";
import type { Role } from "../algorithms/layout.ts";
import { TAIL } from "../analysis/tail.ts";
import { freshLevel, layoutOf, nominalScale, type Suite } from "../keys/suite.ts";
import type { Size } from "../matrix.ts";

/** Magnitudes stay this far inside float64's range, so that errors and scaled entries are normal numbers too. */
export const SMALLEST_MAGNITUDE = 2 ** -960;
export const LARGEST_MAGNITUDE = 2 ** 1020;
/** With a larger relative error bound a result means nothing, and its slots could outgrow their room. */
const LARGEST_ERROR = 0.2;
/** What float64 itself may add in encoding, decoding or tracking a scale, as a deviation. */
export const FLOAT_ERROR = 2 ** -51;

/** Standard deviations of a matrix's error, over its magnitude. They cover the padding too. */
export interface Errors {
  /** Of any one entry. */
  readonly deviation: number;
  /** Of any weighted sum of entries whose squared weights add to 1. It equals `deviation` while they are independent. */
  readonly spread: number;
  /** As `spread`, for the imaginary parts. They should be zero, and a product mixes them into its result. */
  readonly imaginary: number;
}

/** All that is known in the clear about an encrypted matrix. `rows` and `cols` are those of what the tiles hold. */
export interface Facts extends Size {
  readonly suite: Suite;
  /** Whether the matrix is the transpose of what the tiles hold. */
  readonly transposed: boolean;
  /** Which layout the tiles have, under an algorithm that has several. */
  readonly role?: Role;
  /** The levels left. */
  readonly level: number;
  /** No entry is larger. The slots hold the entries over this, so every matrix is computed on alike. */
  readonly magnitude: number;
  /** The CKKS scale of those slots. */
  readonly scale: number;
  /** A bound on the spectral norm of the tiles' contents, over the magnitude. At least 1. */
  readonly norm: number;
  readonly errors: Errors;
}

/** The smallest power of two that is at least `x`. */
export function powerOfTwoAbove(x: number): number {
  const power = 2 ** Math.round(Math.log2(x));
  return power >= x ? power : 2 * power;
}

/** The scale, at most the nominal one, that makes one unit of an entry a power of two. Such matrices add for free. */
export function canonicalScale(suite: Suite, magnitude: number): number {
  return nominalScale(suite) * (magnitude / powerOfTwoAbove(magnitude));
}

export function visibleSize({ rows, cols, transposed }: Facts): Size {
  return transposed ? { rows: cols, cols: rows } : { rows, cols };
}

export function errorBoundOf({ errors, magnitude }: Facts): number {
  return TAIL * errors.deviation * magnitude;
}

/** For a matrix just encrypted. */
export function freshFacts(
  suite: Suite,
  { rows, cols }: Size,
  magnitude: number,
  norm: number = Math.sqrt(rows * cols),
): Facts {
  const scale = nominalScale(suite);
  const noise = Math.sqrt(noiseModel(suite.parameters, layoutOf(suite).slots).fresh) / scale + FLOAT_ERROR;
  const errors = { deviation: noise, spread: noise, imaginary: noise };
  return { suite, rows, cols, transposed: false, level: freshLevel(suite), magnitude, scale, norm, errors };
}

export function checkMagnitude(magnitude: number): number {
  if (magnitude >= SMALLEST_MAGNITUDE && magnitude <= LARGEST_MAGNITUDE) return magnitude;
  const [size, change] = magnitude > 1 ? ["large", "down"] : ["small", "up"];
  throw new FameError("too-large", `The entries could be too ${size} for float64. Scale the matrices ${change} first.`);
}

/** The same facts, with no error below that of one rounding at their scale. A header cannot claim less. */
export function withErrorFloor(facts: Facts): Facts {
  const { suite, scale, errors } = facts;
  const floor = Math.sqrt(noiseModel(suite.parameters, layoutOf(suite).slots).rounding) / scale;
  const deviation = Math.max(floor, errors.deviation);
  const spread = Math.max(floor, errors.spread);
  const imaginary = Math.max(floor, errors.imaginary);
  return { ...facts, errors: { deviation, spread, imaginary } };
}

/** Refuses a result whose error could be a large share of its bound. */
export function checked(facts: Facts): Facts {
  if (TAIL * facts.errors.deviation <= LARGEST_ERROR) return withErrorFloor(facts);
  throw new FameError(
    "budget-exhausted",
    "The result would be mostly noise. Make keys with a higher precision (--precision), and encrypt again.",
  );
}
