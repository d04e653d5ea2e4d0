import type { Decoded } from "@fame/ckks";
import { FameError } from "@fame/math";
import { layoutOf } from "../../encodings/index.ts";
import { slotLimitsOf } from "../../encodings/layout.ts";
import { DEVIATIONS_PER_BOUND, type MatrixMetadata } from "../../encrypted/metadata.ts";

/**
 * Release 0.1.0 could understate the error of a long sum by up to this factor, and its files must still decrypt. A
 * value that has wrapped round the modulus is wrong by many times the whole bound, which is more than this allows.
 */
const UNDERSTATEMENT = 2 ** 11;

export const UNDERSTATED_ERROR: string =
  "The errors are larger than the matrix's error bound says. It was altered, or computed by FAME 0.1.0, which " +
  "understated the error of long sums. Compute it again.";

/** The most by which a value's size passes its limit, or 0 where there are no limits. NaN if any value is. */
function largestExcess(values: Float64Array, limits?: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < values.length; i++) largest = Math.max(largest, Math.abs(values[i]) - (limits ? limits[i] : 0));
  return largest;
}

/**
 * Tests one decrypted ciphertext against all that is known of its slots, and refuses it if it is far off. Returns
 * whether it is within its error bound too. The imaginary parts show a wrong key or an altered ciphertext. They cannot
 * show an overflow, since a real message stays real when it wraps round the modulus, so the real parts are tested too.
 */
export function checkSlots({ real, imaginary }: Decoded, metadata: MatrixMetadata, ciphertext: number): boolean {
  const { errors } = metadata;
  if (!(largestExcess(imaginary) <= 2 * DEVIATIONS_PER_BOUND * errors.imaginary)) {
    throw new FameError(
      "damaged-file",
      "The matrix does not decrypt to real numbers within its error bound, so it was altered or computed with altered keys. Compute it again.",
    );
  }
  const errorBound = DEVIATIONS_PER_BOUND * errors.deviation;
  const excess = largestExcess(real, slotLimitsOf(layoutOf(metadata), metadata, ciphertext));
  if (!(excess <= Math.min(1, UNDERSTATEMENT * errorBound))) {
    throw new FameError(
      "damaged-file",
      "The matrix decrypts to values outside its bound, so it overflowed, or it or an operand was altered. Compute it again.",
    );
  }
  return excess <= errorBound;
}
