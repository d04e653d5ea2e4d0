import { FameError } from "./errors.ts";
import { bitLength } from "./modular.ts";
import { isPrime, MAX_PRIME_BITS, primitiveRoot } from "./primes.ts";

/** The shortest limb that the kernels take. */
export const MIN_LOG_N = 6;
export const MAX_LOG_N = 17;

/**
 * Z[X]/(X^N + 1) modulo each of a list of primes. Kernels name a prime by its index in the list.
 * In the NTT domain, word i of a limb is the value at root^(2 * reverseBits(i) + 1).
 */
export class Ring {
  readonly logN: number;
  readonly n: number;
  readonly primes: readonly bigint[];
  /** A primitive 2N-th root of unity for each prime. */
  readonly roots: readonly bigint[];

  constructor(logN: number, primes: readonly bigint[]) {
    if (!Number.isInteger(logN) || logN < MIN_LOG_N || logN > MAX_LOG_N) {
      throw new FameError("invalid-input", `logN must be an integer from ${MIN_LOG_N} to ${MAX_LOG_N}, not ${logN}.`);
    }
    this.logN = logN;
    this.n = 2 ** logN;
    primes.forEach((q, i) => {
      if (bitLength(q) > MAX_PRIME_BITS || q % BigInt(2 * this.n) !== 1n || !isPrime(q)) {
        throw new FameError(
          "invalid-input",
          `${q} is not a prime of at most ${MAX_PRIME_BITS} bits that is 1 modulo 2N = ${2 * this.n}.`,
        );
      }
      if (primes.indexOf(q) !== i) throw new FameError("invalid-input", `The prime ${q} is listed twice.`);
    });
    this.primes = Object.freeze([...primes]);
    this.roots = Object.freeze(primes.map((q) => primitiveRoot(logN, q)));
  }
}
