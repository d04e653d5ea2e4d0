import fc from "fast-check";
import { decode, decrypt } from "../index.ts";

/** Seeded numbers, uniform in [-1, 1]. */
export function uniform(count: number, seed: number): Float64Array {
  const integers = fc.sample(fc.noBias(fc.integer()), { seed, numRuns: count });
  return Float64Array.from(integers, (x) => x / 2 ** 31);
}

export function rotated(values: Float64Array, step: number): Float64Array {
  return values.map((_, j) => values[(((j + step) % values.length) + values.length) % values.length]);
}

/** How many bits after the point are right, in the worst slot. */
export function bitsRight(ciphertext, secretKey, real: ArrayLike<number>, imaginary?: ArrayLike<number>): number {
  const found = decode(decrypt(ciphertext, secretKey));
  const worst = found.real.reduce(
    (most, x, j) => Math.max(most, Math.hypot(x - (real[j] ?? 0), found.imaginary[j] - (imaginary?.[j] ?? 0))),
    0,
  );
  return -Math.log2(worst);
}

export function variance(values: ArrayLike<number>): number {
  return Array.from(values).reduce((sum, x) => sum + x * x, 0) / values.length;
}
