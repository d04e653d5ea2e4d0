import { ciphertextCountOf, layoutOf } from "../../encodings/index.ts";
import type { MatrixMetadata } from "../../encrypted/metadata.ts";
import { type KeyProfile, nominalScale, toCkksLevel } from "../../keys/profile.ts";
import { rescaleDivisor } from "../../program/context.ts";
import { rescaling, weightedSum } from "../../program/entrywise.ts";
import { checkMagnitude } from "../errors/bounds.ts";
import { addErrors, biasErrors, programErrors } from "../errors/propagation.ts";
import { canonicalScale, type PlannedMatrix, ProgramCall, withMetadata } from "./planned-matrix.ts";

/** What the Rescale from a level divides by. */
export function divisorAt(profile: KeyProfile, level: number): number {
  return rescaleDivisor(profile, toCkksLevel(profile, level));
}

/** The same matrix at a lower level and any scale. Its error is checked later, with the sum that it is part of. */
export function planRescale(matrix: PlannedMatrix, level: number, scale: number): PlannedMatrix {
  const { metadata } = matrix;
  const exactFactor = (scale / metadata.scale) * divisorAt(metadata.profile, level + 1);
  const factor = Math.round(exactFactor);
  const program = rescaling(layoutOf(metadata).slots, ciphertextCountOf(metadata), BigInt(factor));
  const call = new ProgramCall(program, [matrix], level + 1);
  // The analysis takes the integer for part of the value, and here it is part of the scale.
  const noise = call.noise();
  const ratio = (noise.scale / scale) ** 2;
  const rounding = programErrors({
    ...noise,
    realVariance: noise.realVariance * ratio,
    imaginaryVariance: noise.imaginaryVariance * ratio,
  });
  const bias = biasErrors(Math.abs(factor / exactFactor - 1), metadata.norm, metadata);
  return withMetadata(call.result({ scale }), { errors: addErrors(metadata.errors, rounding, bias) });
}

/**
 * The matrix, ready for an operation at `level`. If sums have grown its scale, and it has a level that the operation
 * would drop anyway, that level brings the scale back down.
 */
export function reduceGrownScale(matrix: PlannedMatrix, level: number): PlannedMatrix {
  const { profile, scale, magnitude } = matrix.metadata;
  if (matrix.metadata.level <= level || scale <= 2 * nominalScale(profile)) return matrix;
  return planRescale(matrix, level, canonicalScale(profile, magnitude));
}

/** The matrix with each ciphertext times an integer, and with these changes to its metadata. */
export function planIntegerProduct(
  matrix: PlannedMatrix,
  factor: bigint,
  changes: Partial<MatrixMetadata>,
): PlannedMatrix {
  const { metadata } = matrix;
  const program = weightedSum(layoutOf(metadata).slots, ciphertextCountOf(metadata), [factor]);
  return new ProgramCall(program, [matrix], metadata.level).result(changes);
}

/** Every entry times a number. Its size goes into the magnitude, so only a sign or a zero touches the ciphertexts. */
export function planScalarProduct(matrix: PlannedMatrix, factor: number): PlannedMatrix {
  const magnitude = checkMagnitude(matrix.metadata.magnitude * (Math.abs(factor) || 1));
  if (factor > 0) return withMetadata(matrix, { magnitude });
  return planIntegerProduct(matrix, BigInt(Math.sign(factor)), { magnitude });
}
