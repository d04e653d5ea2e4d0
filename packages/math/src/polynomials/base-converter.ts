import { invertMod, mod, product } from "../arithmetic/modular.ts";
import type { Ring } from "../arithmetic/ring.ts";
import { Store } from "../batch/memory.ts";
import type { Limb } from "../kernel/limb.ts";
import type { Recorder } from "../kernel/recorder.ts";

interface ConversionOptions {
  /** What each source limb is multiplied by on the way in. */
  readonly inputFactors?: readonly bigint[];
  /** What the result is multiplied by, given a target prime. */
  readonly outputFactor?: (q: bigint) => bigint;
  /** Spend one more pass, `refine`, to get the representative nearest zero. */
  readonly nearest?: boolean;
}

/**
 * Base conversion: from a polynomial's residues at the `sources` primes, whose product is M, to its residues at others.
 *
 * The result is the representative nearest zero plus a multiple of M that has mean zero and is below
 * `sources.length / 2` times M. With one source there is no such multiple. With `nearest` the last source is treated as
 * a mixed-radix digit, which leaves the result within M * (1/2 + sources.length / last prime) of zero.
 *
 * Call `prepare` for each source, `refine` once if `needsRefining`, then `convert` for each target.
 */
export class BaseConverter {
  readonly sources: readonly number[];
  readonly needsRefining: boolean;
  readonly #ring: Ring;
  readonly #store = new Store(8, 8);
  readonly #outputFactor: (q: bigint) => bigint;
  /** The result is the sum of weights[i] * (prepared[i] - halfPrimes[i]). Adding half a prime centres each term. */
  readonly #weights: bigint[];
  readonly #halfPrimes: bigint[];
  readonly #prepareConstants: Limb[];
  readonly #refineConstants: Limb | undefined;
  /** By target prime, each made when it is first needed. */
  readonly #convertConstants: Limb[] = [];

  constructor(ring: Ring, sources: readonly number[], options: ConversionOptions = {}) {
    this.#ring = ring;
    this.sources = sources;
    this.#outputFactor = options.outputFactor ?? (() => 1n);
    this.needsRefining = options.nearest === true && sources.length > 1;
    const primes = sources.map((i) => ring.primes[i]);
    // When refining, the last source is a mixed-radix digit, and the others go through the Chinese remainder theorem.
    const crtCount = this.needsRefining ? primes.length - 1 : primes.length;
    const crtModulus = product(primes.slice(0, crtCount));
    this.#weights = primes.map((q, i) => (i < crtCount ? crtModulus / q : crtModulus));
    this.#halfPrimes = primes.map((q) => q / 2n);
    this.#prepareConstants = primes.map((q, i) => {
      const inputFactor = options.inputFactors?.[i] ?? 1n;
      const factor = mod(invertMod(this.#weights[i], q) * inputFactor, q);
      return this.#store.of([factor, this.#halfPrimes[i]]);
    });
    if (this.needsRefining) {
      const lastPrime = primes[crtCount];
      const { weights, offset } = this.#scaleTerms(crtCount, -invertMod(crtModulus, lastPrime), lastPrime);
      this.#refineConstants = this.#store.of([...weights, 1n, offset]);
    }
  }

  /** Takes source number `position` out of the NTT domain, ready for `convert`. */
  prepare(kernels: Recorder, position: number, out: Limb, input: Limb): void {
    kernels.inverse(this.sources[position], out, input, this.#prepareConstants[position]);
  }

  /** Turns the last prepared limb into its mixed-radix digit, in place. */
  refine(kernels: Recorder, prepared: readonly Limb[]): void {
    const last = this.sources.length - 1;
    if (this.#refineConstants) kernels.combine(this.sources[last], prepared[last], this.#refineConstants, prepared);
  }

  /** Writes the result at prime `target`, as coefficients. */
  convert(kernels: Recorder, target: number, out: Limb, prepared: readonly Limb[]): void {
    this.#convertConstants[target] ??= this.#makeConvertConstants(target);
    kernels.combine(target, out, this.#convertConstants[target], prepared);
  }

  #makeConvertConstants(target: number): Limb {
    const q = this.#ring.primes[target];
    const { weights, offset } = this.#scaleTerms(this.sources.length, this.#outputFactor(q), q);
    return this.#store.of([...weights, offset]);
  }

  /** The constants with which `combine` gives `factor` times the sum of the first `count` terms, modulo q. */
  #scaleTerms(count: number, factor: bigint, q: bigint): { weights: bigint[]; offset: bigint } {
    const weights = this.#weights.slice(0, count).map((weight) => mod(weight * factor, q));
    const centering = weights.reduce((sum, weight, i) => sum + weight * this.#halfPrimes[i], 0n);
    return { weights, offset: mod(-centering, q) };
  }
}
