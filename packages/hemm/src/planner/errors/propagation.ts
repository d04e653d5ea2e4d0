import { noiseModel } from "@fame/ckks/internal";
import { sumOf } from "../../collections.ts";
import { ciphertextCountOf, layoutOf } from "../../encodings/index.ts";
import { DEVIATIONS_PER_BOUND, type Errors, type MatrixMetadata } from "../../encrypted/metadata.ts";
import type { NoiseEstimate } from "../../program/analyses/noise.ts";

// How the operands' errors reach a result. Operands may be related, as in A times A, so deviations add and variances
// do not. What a program itself adds comes from its NoiseEstimate.

/** What float64 itself may add in encoding, decoding or tracking a scale, as a deviation. */
export const FLOAT_ERROR: number = 2 ** -51;

/** The errors of a plaintext. */
export const EXACT: Errors = { deviation: 0, spread: 0, imaginary: 0 };

/** What the errors of a product depend on, for an encrypted or a plaintext operand. */
export interface OperandBounds {
  readonly norm: number;
  readonly errors: Errors;
}

/** A size, and what tells its layout. */
export type LaidOut = Pick<MatrixMetadata, "profile" | "rows" | "cols">;

/** The errors of independent noise with one deviation. */
export function independentErrors(deviation: number): Errors {
  return { deviation, spread: deviation, imaginary: deviation };
}

/** The square root of the number of entries with the padding, which bounds every norm of slots of size 1. */
export function rootOfPaddedEntries(matrix: LaidOut): number {
  const { rows, cols } = layoutOf(matrix).paddedSize(matrix);
  return Math.sqrt(rows * cols);
}

function longerPaddedSide(matrix: LaidOut): number {
  const { rows, cols } = layoutOf(matrix).paddedSize(matrix);
  return Math.max(rows, cols);
}

export function scaleErrors(errors: Errors, factor: number): Errors {
  return { deviation: errors.deviation * factor, spread: errors.spread * factor, imaginary: errors.imaginary * factor };
}

export function addErrors(...terms: Errors[]): Errors {
  const total = (field: keyof Errors): number => sumOf(terms.map((term) => term[field]));
  return { deviation: total("deviation"), spread: total("spread"), imaginary: total("imaginary") };
}

/** The same metadata, with no error below that of one rounding at its scale. A header cannot claim less. */
export function withErrorFloor(metadata: MatrixMetadata): MatrixMetadata {
  const { profile, scale, errors } = metadata;
  const floor = Math.sqrt(noiseModel(profile.parameters, layoutOf(metadata).slots).rounding) / scale;
  const deviation = Math.max(floor, errors.deviation);
  const spread = Math.max(floor, errors.spread);
  const imaginary = Math.max(floor, errors.imaginary);
  return { ...metadata, errors: { deviation, spread, imaginary } };
}

/**
 * The errors that a program itself adds, where each source of noise reaches at most `reach` entries. The error in one
 * slot of a mask reaches `maskReach`, since the mask serves many ciphertexts.
 */
export function programErrors(noise: NoiseEstimate, reach = 1, maskReach: number = reach): Errors {
  const spreadOf = (variance: number): number => {
    const fromMasks = Math.min(variance, noise.maskVariance);
    return Math.sqrt(variance * reach + fromMasks * (maskReach - reach)) + FLOAT_ERROR * Math.sqrt(reach);
  };
  return {
    deviation: Math.sqrt(noise.realVariance) + FLOAT_ERROR,
    spread: spreadOf(noise.realVariance),
    imaginary: spreadOf(noise.imaginaryVariance),
  };
}

/** The errors of a bias that is sure to be at most `share` times a matrix with this spectral norm. */
export function biasErrors(share: number, norm: number, matrix: LaidOut): Errors {
  const frobeniusNorm = Math.min(rootOfPaddedEntries(matrix), norm * Math.sqrt(longerPaddedSide(matrix)));
  return {
    deviation: share / DEVIATIONS_PER_BOUND,
    spread: (share * frobeniusNorm) / DEVIATIONS_PER_BOUND,
    imaginary: 0,
  };
}

/** The longest that a row or a column of an operand, along the inner side, can be. */
const lineLength = (operand: OperandBounds, inner: number): number => Math.min(Math.sqrt(inner), operand.norm);

/** The bound on a product's entries, over the product of its operands' magnitudes. */
export function productGrowth(a: OperandBounds, b: OperandBounds, inner: number): number {
  return Math.min(a.norm, b.norm) >= Math.sqrt(inner) ? inner : lineLength(a, inner) * lineLength(b, inner);
}

/**
 * The errors of a matrix product, over the product of its operands' magnitudes. Between two encrypted matrices the
 * imaginary errors turn real; with a real plaintext they stay imaginary.
 */
export function productErrors(
  a: OperandBounds,
  b: OperandBounds,
  inner: number,
  result: LaidOut,
  noise: NoiseEstimate,
): Errors {
  // A program that ends by taking the real part leaves only its last rounding in the imaginary parts.
  const endsReal = noise.imaginaryVariance < noise.realVariance;
  const partsStayApart = !endsReal && (a.errors === EXACT || b.errors === EXACT);
  const carriedThrough = (errors: Errors, other: OperandBounds): Errors => {
    const turnedReal = partsStayApart ? 0 : errors.imaginary;
    const alongLine = Math.min(errors.spread, errors.deviation * Math.sqrt(inner));
    return {
      deviation: lineLength(other, inner) * (alongLine + turnedReal),
      spread: other.norm * (errors.spread + turnedReal),
      imaginary: other.norm * errors.imaginary,
    };
  };
  // Noise in an operand's slot reaches a row or a column. That in a mask's slot reaches a line of every ciphertext.
  const reach = longerPaddedSide(result);
  const maskReach = Math.max(reach, ciphertextCountOf(result) * Math.sqrt(layoutOf(result).slots));
  const root = rootOfPaddedEntries(result);
  const errorTimesError =
    DEVIATIONS_PER_BOUND *
    inner *
    (a.errors.deviation + a.errors.imaginary) *
    (b.errors.deviation + b.errors.imaginary);
  const total = addErrors(
    carriedThrough(a.errors, b),
    carriedThrough(b.errors, a),
    programErrors(noise, reach, maskReach),
    { deviation: errorTimesError, spread: errorTimesError * root, imaginary: 0 },
  );
  const spread = Math.min(total.spread, total.deviation * root);
  return {
    deviation: Math.min(total.deviation, spread),
    spread,
    imaginary: endsReal ? programErrors(noise).imaginary : total.imaginary,
  };
}

/** The errors that two operands bring to their entry-wise product, over the product of their magnitudes. */
export function entryProductErrors(a: Errors, b: Errors, result: LaidOut): Errors {
  const errorTimesError = DEVIATIONS_PER_BOUND * (a.deviation + a.imaginary) * (b.deviation + b.imaginary);
  const spread = errorTimesError * rootOfPaddedEntries(result);
  return addErrors(a, b, { deviation: errorTimesError, spread, imaginary: spread });
}
