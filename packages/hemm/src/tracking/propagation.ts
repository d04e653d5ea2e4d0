import { TILE } from "../algorithms/layout.ts";
import type { Estimate } from "../analysis/noise.ts";
import { TAIL } from "../analysis/tail.ts";
import type { Shape, Size } from "../matrix.ts";
import { type Errors, FLOAT_ERROR } from "./facts.ts";

// How the operands' errors reach a result. Operands may be related, as in A times A, so deviations add and variances
// do not. What a program itself adds comes from its Estimate.

export const EXACT: Errors = { deviation: 0, spread: 0, imaginary: 0 };

export interface Operand {
  readonly norm: number;
  readonly errors: Errors;
}

/** The square root of the number of slots that a matrix's tiles have. */
export function paddedRoot({ rows, cols }: Size): number {
  return TILE * Math.sqrt(Math.ceil(rows / TILE) * Math.ceil(cols / TILE));
}

export function scaled(errors: Errors, factor: number): Errors {
  return { deviation: errors.deviation * factor, spread: errors.spread * factor, imaginary: errors.imaginary * factor };
}

export function summed(...terms: Errors[]): Errors {
  const total = (field: keyof Errors): number => terms.reduce((sum, term) => sum + term[field], 0);
  return { deviation: total("deviation"), spread: total("spread"), imaginary: total("imaginary") };
}

/** A program's own errors, where each source of noise reaches at most `reach` entries. */
export function addedBy({ realVariance, imaginaryVariance }: Estimate, reach = 1): Errors {
  const deviation = Math.sqrt(realVariance) + FLOAT_ERROR;
  return {
    deviation,
    spread: deviation * Math.sqrt(reach),
    imaginary: (Math.sqrt(imaginaryVariance) + FLOAT_ERROR) * Math.sqrt(reach),
  };
}

/** An error that is sure to be at most `share` times the matrix itself. */
export function biasOf(share: number, norm: number, size: Size): Errors {
  const spread = (share * Math.min(paddedRoot(size), norm * Math.sqrt(Math.max(TILE, size.rows, size.cols)))) / TAIL;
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
export function productErrors(a: Operand, b: Operand, [m, l, n]: Shape, estimate: Estimate): Errors {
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
  const root = paddedRoot({ rows: m, cols: n });
  const added = addedBy(estimate, Math.max(TILE, m, n));
  const total = summed(through(a, b), through(b, a), added, { deviation: both, spread: both * root, imaginary: 0 });
  const spread = Math.min(total.spread, total.deviation * root);
  return {
    deviation: Math.min(total.deviation, spread),
    spread,
    imaginary: cleaned ? addedBy(estimate).imaginary : total.imaginary,
  };
}

export function entryProductErrors(a: Errors, b: Errors, size: Size): Errors {
  const both = TAIL * (a.deviation + a.imaginary) * (b.deviation + b.imaginary);
  const spread = both * paddedRoot(size);
  return summed(a, b, { deviation: both, spread, imaginary: spread });
}
