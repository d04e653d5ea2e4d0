import type { Estimate } from "../analysis/noise.ts";
import { TAIL } from "../analysis/tail.ts";
import { layoutOf, type Suite } from "../keys/suite.ts";
import type { Size } from "../matrix.ts";
import { type Errors, FLOAT_ERROR } from "./facts.ts";

// How the operands' errors reach a result. Operands may be related, as in A times A, so deviations add and variances
// do not. What a program itself adds comes from its Estimate.

export const EXACT: Errors = { deviation: 0, spread: 0, imaginary: 0 };

export interface Operand {
  readonly norm: number;
  readonly errors: Errors;
}

type Placed = Size & { readonly suite: Suite };

/** The square root of the number of entries that a matrix has, with its padding. */
export function paddedRoot(matrix: Placed): number {
  const { rows, cols } = layoutOf(matrix.suite).paddedSize(matrix);
  return Math.sqrt(rows * cols);
}

function paddedSide(matrix: Placed): number {
  const { rows, cols } = layoutOf(matrix.suite).paddedSize(matrix);
  return Math.max(rows, cols);
}

export function scaled(errors: Errors, factor: number): Errors {
  return { deviation: errors.deviation * factor, spread: errors.spread * factor, imaginary: errors.imaginary * factor };
}

export function summed(...terms: Errors[]): Errors {
  const total = (field: keyof Errors): number => terms.reduce((sum, term) => sum + term[field], 0);
  return { deviation: total("deviation"), spread: total("spread"), imaginary: total("imaginary") };
}

/**
 * A program's own errors, where each source of noise reaches at most `reach` entries. The error in one slot of a mask
 * reaches `maskReach`, since the mask serves many tiles.
 */
export function addedBy(
  { realVariance, imaginaryVariance, maskVariance }: Estimate,
  reach = 1,
  maskReach = reach,
): Errors {
  const spreadOf = (variance: number): number =>
    Math.sqrt(variance * reach + Math.min(variance, maskVariance) * (maskReach - reach)) +
    FLOAT_ERROR * Math.sqrt(reach);
  return {
    deviation: Math.sqrt(realVariance) + FLOAT_ERROR,
    spread: spreadOf(realVariance),
    imaginary: spreadOf(imaginaryVariance),
  };
}

/** An error that is sure to be at most `share` times the matrix itself. */
export function biasOf(share: number, norm: number, size: Placed): Errors {
  const spread = (share * Math.min(paddedRoot(size), norm * Math.sqrt(paddedSide(size)))) / TAIL;
  return { deviation: share / TAIL, spread, imaginary: 0 };
}

/** The longest that a row or a column of an operand, along the inner side, can be. */
const lineLength = (operand: Operand, inner: number): number => Math.min(Math.sqrt(inner), operand.norm);

/** The bound on a product's entries, over the product of its operands' bounds. */
export function growthOf(a: Operand, b: Operand, inner: number): number {
  return Math.min(a.norm, b.norm) >= Math.sqrt(inner) ? inner : lineLength(a, inner) * lineLength(b, inner);
}

/**
 * The errors of a matrix product, over the product of its operands' magnitudes. Between two encrypted matrices the
 * imaginary errors turn real; with a real plaintext they stay imaginary.
 */
export function productErrors(a: Operand, b: Operand, l: number, result: Placed, estimate: Estimate): Errors {
  // A program that ends by taking the real part leaves only its last rounding in the imaginary parts.
  const cleaned = estimate.imaginaryVariance < estimate.realVariance;
  const plain = !cleaned && (a.errors === EXACT || b.errors === EXACT);
  const through = ({ errors }: Operand, other: Operand): Errors => {
    const [line, imaginary] = [lineLength(other, l), plain ? 0 : errors.imaginary];
    return {
      deviation: line * (Math.min(errors.spread, errors.deviation * Math.sqrt(l)) + imaginary),
      spread: other.norm * (errors.spread + imaginary),
      imaginary: other.norm * errors.imaginary,
    };
  };
  const both = TAIL * l * (a.errors.deviation + a.errors.imaginary) * (b.errors.deviation + b.errors.imaginary);
  const root = paddedRoot(result);
  const layout = layoutOf(result.suite);
  const reach = paddedSide(result);
  const added = addedBy(estimate, reach, Math.max(reach, layout.tileCount(result) * Math.sqrt(layout.slots)));
  const total = summed(through(a, b), through(b, a), added, { deviation: both, spread: both * root, imaginary: 0 });
  const spread = Math.min(total.spread, total.deviation * root);
  return {
    deviation: Math.min(total.deviation, spread),
    spread,
    imaginary: cleaned ? addedBy(estimate).imaginary : total.imaginary,
  };
}

export function entryProductErrors(a: Errors, b: Errors, size: Placed): Errors {
  const both = TAIL * (a.deviation + a.imaginary) * (b.deviation + b.imaginary);
  const spread = both * paddedRoot(size);
  return summed(a, b, { deviation: both, spread, imaginary: spread });
}
