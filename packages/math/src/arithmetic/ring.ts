import { checkBigint, checkInteger, invalidArgument } from "../checks/arguments.ts";
import { FameError } from "../checks/errors.ts";
import { bitLength } from "./modular.ts";
import { isPrime, MAX_LOG_N, MAX_PRIME_BITS, MIN_LOG_N, primitiveRoot } from "./primes.ts";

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
    checkInteger("logN", logN, MIN_LOG_N, MAX_LOG_N);
    if (!Array.isArray(primes)) throw invalidArgument("The primes", "an array of bigints", primes);
    if (primes.length === 0) throw new FameError("invalid-input", "A ring needs at least one prime.");
    this.logN = logN;
    this.n = 2 ** logN;
    for (const [i, q] of primes.entries()) {
      checkBigint(`Prime ${i}`, q);
      if (bitLength(q) > MAX_PRIME_BITS || q % BigInt(2 * this.n) !== 1n || !isPrime(q)) {
        throw new FameError(
          "invalid-input",
          `${q} is not a prime of at most ${MAX_PRIME_BITS} bits that is 1 modulo 2N = ${2 * this.n}.`,
        );
      }
      if (primes.indexOf(q) !== i) throw new FameError("invalid-input", `The prime ${q} is listed twice.`);
    }
    this.primes = Object.freeze([...primes]);
    this.roots = Object.freeze(primes.map((q) => primitiveRoot(logN, q)));
  }
}
