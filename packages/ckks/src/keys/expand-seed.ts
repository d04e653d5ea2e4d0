import { type Allocator, expandUniform, type Limb } from "@fame/math/internal";
import type { Parameters } from "../core/parameters.ts";

/** The uniform polynomial number `index` of a seed, in the NTT domain, by prime index. */
export function expandSeed(
  parameters: Parameters,
  primes: readonly number[],
  seed: Uint8Array,
  index: number,
  store: Allocator,
): Limb[] {
  const limbs: Limb[] = [];
  for (const prime of primes) {
    limbs[prime] = store.limb(parameters.n);
    expandUniform(limbs[prime], parameters.ring.primes[prime], seed, [index, prime]);
  }
  return limbs;
}
