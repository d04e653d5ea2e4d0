import type { Decoded } from "@fame/ckks";
import { FameError } from "@fame/math";
import type { Layout } from "../algorithms/layout.ts";
import { TAIL } from "../analysis/tail.ts";
import type { Facts } from "./facts.ts";

/**
 * Release 0.1.0 could understate the error of a long sum by up to this factor, and its files must still decrypt. A
 * value that has wrapped round the modulus is wrong by many times the whole bound, which is more than this allows.
 */
const UNDERSTATEMENT = 2 ** 11;

/** NaN if any value is. */
function largestSize(values: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < values.length; i++) largest = Math.max(largest, Math.abs(values[i]));
  return largest;
}

/** How far the real parts stray from what is known of them: no entry exceeds 1, and padding is 0. */
function realExcess(real: Float64Array, layout: Layout, facts: Facts, tile: number): number {
  const excess = layout.slotLimits(facts, tile);
  for (let slot = 0; slot < excess.length; slot++) excess[slot] = Math.max(0, Math.abs(real[slot]) - excess[slot]);
  return largestSize(excess);
}

/**
 * Tests one decrypted tile against all that is known of its slots, and refuses it if it is far off. Returns whether it
 * is within its error bound too. The imaginary parts show a wrong key or an altered ciphertext. They cannot show an
 * overflow, since a real message stays real when it wraps round the modulus, so the real parts are tested as well.
 */
export function checkSlots({ real, imaginary }: Decoded, layout: Layout, facts: Facts, tile: number): boolean {
  if (!(largestSize(imaginary) <= 2 * TAIL * facts.errors.imaginary)) {
    throw new FameError(
      "damaged-file",
      "The matrix does not decrypt to real numbers within its error bound, so it was altered or computed with altered keys. Compute it again.",
    );
  }
  const errorBound = TAIL * facts.errors.deviation;
  const excess = realExcess(real, layout, facts, tile);
  if (!(excess <= Math.min(1, UNDERSTATEMENT * errorBound))) {
    throw new FameError(
      "damaged-file",
      "The matrix decrypts to values outside its bound, so it overflowed, or it or an operand was altered. Compute it again.",
    );
  }
  return excess <= errorBound;
}

export const UNDERSTATED_ERROR =
  "The errors are larger than the matrix's error bound says. It was altered, or computed by FAME 0.1.0, which " +
  "understated the error of long sums. Compute it again.";
