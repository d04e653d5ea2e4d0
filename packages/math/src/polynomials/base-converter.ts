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
  /** The result is the sum of weights[i] * (prepared[i] - halves[i]). Adding half a prime centres each term. */
  readonly #weights: bigint[];
  readonly #halves: bigint[];
  readonly #prepare: Limb[];
  readonly #refine: Limb | undefined;
  readonly #convert: Limb[] = [];

  constructor(ring: Ring, sources: readonly number[], options: ConversionOptions = {}) {
    this.#ring = ring;
    this.sources = sources;
    this.#outputFactor = options.outputFactor ?? (() => 1n);
    this.needsRefining = options.nearest === true && sources.length > 1;
    const primes = sources.map((i) => ring.primes[i]);
    const plain = this.needsRefining ? primes.length - 1 : primes.length;
    const modulus = product(primes.slice(0, plain));
    this.#weights = primes.map((q, i) => (i < plain ? modulus / q : modulus));
    this.#halves = primes.map((q) => q / 2n);
    this.#prepare = primes.map((q, i) =>
      this.#store.of([mod(invertMod(this.#weights[i], q) * (options.inputFactors?.[i] ?? 1n), q), this.#halves[i]]),
    );
    if (this.needsRefining) {
      const last = primes[plain];
      const lower = this.#row(plain, -invertMod(modulus, last), last);
      this.#refine = this.#store.of([...lower.slice(0, plain), 1n, lower[plain]]);
    }
  }

  /** Takes source number `position` out of the NTT domain, ready for `convert`. */
  prepare(kernels: Recorder, position: number, out: Limb, input: Limb): void {
    kernels.inverse(this.sources[position], out, input, this.#prepare[position]);
  }

  /** Updates the last prepared limb in place. */
  refine(kernels: Recorder, prepared: readonly Limb[]): void {
    const last = this.sources.length - 1;
    if (this.#refine) kernels.combine(this.sources[last], prepared[last], this.#refine, prepared);
  }

  /** Writes the result at prime `target`, as coefficients. */
  convert(kernels: Recorder, target: number, out: Limb, prepared: readonly Limb[]): void {
    const q = this.#ring.primes[target];
    this.#convert[target] ??= this.#store.of(this.#row(this.sources.length, this.#outputFactor(q), q));
    kernels.combine(target, out, this.#convert[target], prepared);
  }

  /** The constants of `combine` for `factor` times the first `count` terms. */
  #row(count: number, factor: bigint, q: bigint): bigint[] {
    const weights = this.#weights.slice(0, count).map((weight) => mod(weight * factor, q));
    return [...weights, mod(-weights.reduce((sum, weight, i) => sum + weight * this.#halves[i], 0n), q)];
  }
}
