import { noiseModel } from "@fame/ckks/internal";
import { encodingFor } from "../../encodings/index.ts";
import type { MatrixMetadata, Role } from "../../encrypted/metadata.ts";
import { type KeyProfile, nominalScale } from "../../keys/profile.ts";
import type { Size } from "../../matrix.ts";
import { FLOAT_ERROR, independentErrors } from "../errors/propagation.ts";

/**
 * Whether matrices under these keys publish their spectral norm, which keeps bounds tight along a chain. It does not
 * bound what the baselines do to errors, which differ between the copies of a duplicated entry.
 */
export function tracksNorms(profile: KeyProfile): boolean {
  return profile.products > 1 && !encodingFor(profile).servesAs;
}

export interface FreshMatrix extends Size {
  readonly magnitude: number;
  /** Default: the most that the size allows. */
  readonly norm?: number;
  readonly role?: Role;
}

/** The metadata of a matrix that has just been encrypted. */
export function freshMetadata(profile: KeyProfile, matrix: FreshMatrix): MatrixMetadata {
  const { rows, cols, magnitude, norm = Math.sqrt(rows * cols), role } = matrix;
  const scale = nominalScale(profile);
  const variance = noiseModel(profile.parameters, encodingFor(profile).slots).fresh;
  const errors = independentErrors(Math.sqrt(variance) / scale + FLOAT_ERROR);
  return { profile, rows, cols, transposed: false, role, level: profile.freshLevel, magnitude, scale, norm, errors };
}
