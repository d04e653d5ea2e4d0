import { invalidArgument } from "@fame/math/internal";
import type { Parameters } from "./parameters.ts";

export function checkStep(step: unknown): asserts step is number {
  if (!Number.isSafeInteger(step)) throw invalidArgument("A rotation step", "a whole number", step);
}

/** The Galois element, 5^step mod 2N, that rotates slots left by `step`: out[j] = in[j + step]. */
export function rotationElement({ n, slots }: Parameters, step: number): number {
  let element = 1;
  for (let e = ((step % slots) + slots) % slots, base = 5; e > 0; e >>= 1, base = (base * base) % (2 * n)) {
    if (e & 1) element = (element * base) % (2 * n);
  }
  return element;
}

export function conjugationElement({ n }: Parameters): number {
  return 2 * n - 1;
}

/** The name of the relinearisation key, among keys that are named by Galois element. */
export const RELINEARIZATION = 0;
