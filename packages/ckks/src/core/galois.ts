import { invalidArgument } from "@fame/math/internal";
import type { Parameters } from "./parameters.ts";

export function checkRotationStep(step: unknown): asserts step is number {
  if (!Number.isSafeInteger(step)) throw invalidArgument("A rotation step", "a whole number", step);
}

/** The Galois element, 5^step mod 2N, that rotates slots left by `step`: out[j] = in[j + step]. */
export function rotationElement({ n, slots }: Parameters, step: number): number {
  const order = 2 * n;
  let element = 1;
  let base = 5;
  for (let exponent = ((step % slots) + slots) % slots; exponent > 0; exponent >>= 1) {
    if (exponent & 1) element = (element * base) % order;
    base = (base * base) % order;
  }
  return element;
}

/** The Galois element, -1 mod 2N, that conjugates every slot. */
export function conjugationElement({ n }: Parameters): number {
  return 2 * n - 1;
}

/** The name of the relinearisation key, among keys that are named by Galois element. */
export const RELINEARIZATION = 0;
