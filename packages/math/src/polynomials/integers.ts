import { invertMod, mod, product } from "../arithmetic/modular.ts";
import type { Ring } from "../arithmetic/ring.ts";
import type { Batch } from "../batch/batch.ts";
import { type Allocator, Store } from "../batch/memory.ts";
import type { Limb } from "../kernel/limb.ts";
import type { Recorder } from "../kernel/recorder.ts";

const DIGIT = 2 ** 48;
const HALF_WORD = 2 ** 32;

/** Writes each value plus 2^48 as a 64-bit word. Returns false, part way, at a value that is not below 2^48 in size. */
function writeDigits(halves: Uint32Array, values: Float64Array): boolean {
  for (let i = 0; i < values.length; i++) {
    if (!(Math.abs(values[i]) < DIGIT)) return false;
    const digit = values[i] + DIGIT;
    const high = (digit / HALF_WORD) | 0;
    halves[2 * i] = digit - high * HALF_WORD;
    halves[2 * i + 1] = high;
  }
  return true;
}

/** A polynomial with signed integer coefficients of any size that float64 holds, ready to be reduced by kernels. */
export class IntegerPolynomial {
  readonly #ring: Ring;
  /** Base-2^48 digits, lowest first, each plus 2^48 so that it is not negative. */
  readonly #digits: Limb[] = [];
  readonly #store: Allocator;

  /** `coefficients` may be short, for a polynomial in a power of X. Working memory comes from `store`. */
  constructor(ring: Ring, coefficients: Float64Array | Int8Array, store: Allocator = new Store()) {
    this.#ring = ring;
    this.#store = store;
    let rest = coefficients instanceof Float64Array ? coefficients : new Float64Array(coefficients);
    for (;;) {
      const limb = store.limb(rest.length);
      this.#digits.push(limb);
      if (writeDigits(limb.halves, rest)) return;
      if (!rest.every(Number.isFinite)) throw new RangeError("A coefficient is not finite.");
      writeDigits(
        limb.halves,
        rest.map((x) => x % DIGIT),
      );
      rest = rest.map((x) => Math.trunc(x / DIGIT));
    }
  }

  /** out = NTT(factor * this) + addend, at one prime. `out` must not be the addend. */
  reduce(kernels: Recorder, prime: number, out: Limb, factor = 1n, addend?: Limb): void {
    const q = this.#ring.primes[prime];
    const weights = this.#digits.map((_, i) => mod(factor << BigInt(48 * i), q));
    const offset = mod(-weights.reduce((a, b) => a + b) << 48n, q);
    kernels.combine(prime, out, this.#store.of([...weights, offset]), this.#digits);
    kernels.forward(prime, out, out, addend);
  }
}

/**
 * The coefficients nearest zero of a polynomial given in the NTT domain at the ring's first `limbs.length` primes,
 * rounded to float64. Runs the batch, and overwrites the limbs with the coefficients' mixed-radix digits.
 */
export function composeCentered(batch: Batch, limbs: readonly Limb[]): Float64Array {
  const { primes, n } = batch.ring;
  const store = new Store(2 * limbs.length, limbs.length + 1);
  const radices = limbs.map((_, i) => product(primes.slice(0, i)));
  limbs.forEach((limb, i) => {
    const q = primes[i];
    const inverse = invertMod(radices[i], q);
    const weights = radices.slice(0, i).map((radix) => mod(-radix * inverse, q));
    const offset = mod(-weights.reduce((sum, weight, j) => sum + weight * (primes[j] / 2n), 0n), q);
    batch.task((kernels) => kernels.inverse(i, limb, limb, store.of([inverse, q / 2n])));
    if (i > 0)
      batch.task((kernels) => kernels.combine(i, limb, store.of([...weights, 1n, offset]), limbs.slice(0, i + 1)));
  });
  batch.run();
  const coefficients = new Float64Array(n);
  for (let i = limbs.length - 1; i >= 0; i--) {
    const { halves } = limbs[i];
    const q = Number(primes[i]);
    const [halfLow, halfHigh] = [Number((primes[i] / 2n) & 0xffffffffn), Number(primes[i] >> 33n)];
    for (let x = 0; x < n; x++) {
      coefficients[x] = coefficients[x] * q + ((halves[2 * x + 1] - halfHigh) * HALF_WORD + (halves[2 * x] - halfLow));
    }
  }
  return coefficients;
}
