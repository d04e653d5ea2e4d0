import { checkBigint, checkInteger, describeValue, invalidArgument } from "../checks/arguments.ts";
import { FameError } from "../checks/errors.ts";
import { powMod } from "./modular.ts";

/** log2 of the shortest limb that the kernels take. */
export const MIN_LOG_N = 6;
export const MAX_LOG_N = 17;
export const MAX_PRIME_BITS = 60;
/** A ring whose primes all have at most this many bits runs on the vector kernels. */
export const FAST_PRIME_BITS = 50;

/** These Miller-Rabin bases decide every number below 2^64. */
const WITNESSES = [2n, 3n, 5n, 7n, 11n, 13n, 17n, 19n, 23n, 29n, 31n, 37n];

/** Whether `n` is prime, exactly. It must be below 2^64. */
export function isPrime(n: bigint): boolean {
  checkBigint("The number to test", n);
  if (n >= 2n ** 64n) throw invalidArgument("The number to test", "below 2^64", n);
  if (n < 2n) return false;
  const divisor = WITNESSES.find((p) => n % p === 0n);
  if (divisor !== undefined) return n === divisor;
  // n - 1 = odd * 2^twos.
  let odd = n - 1n;
  let twos = 0;
  while ((odd & 1n) === 0n) {
    odd >>= 1n;
    twos++;
  }
  return WITNESSES.every((witness) => {
    let x = powMod(witness, odd, n);
    if (x === 1n) return true;
    for (let i = 0; i < twos; i++) {
      if (x === n - 1n) return true;
      x = (x * x) % n;
    }
    return false;
  });
}

/** Distinct primes that are 1 mod 2N: for each entry of `sizes`, the largest unused one with that many bits. */
export function findNttPrimes(logN: number, sizes: readonly number[]): bigint[] {
  checkInteger("logN", logN, MIN_LOG_N, MAX_LOG_N);
  if (!Array.isArray(sizes)) throw invalidArgument("The sizes", "an array of bit counts", sizes);
  const twoN = 2n << BigInt(logN);
  const lastUsed = new Map<number, bigint>();
  return Array.from(sizes, (bits) => {
    if (!Number.isInteger(bits) || bits < logN + 2 || bits > MAX_PRIME_BITS) {
      throw new FameError(
        "invalid-input",
        `A prime for N = 2^${logN} must have ${logN + 2} to ${MAX_PRIME_BITS} bits, not ${describeValue(bits)}.`,
      );
    }
    const limit = 1n << BigInt(bits);
    const above = lastUsed.get(bits) ?? limit + 1n;
    for (let q = above - twoN; q > limit / 2n; q -= twoN) {
      if (!isPrime(q)) continue;
      lastUsed.set(bits, q);
      return q;
    }
    throw new FameError("invalid-input", `There are too few ${bits}-bit primes for N = 2^${logN}. Use larger primes.`);
  });
}

/**
 * A primitive 2N-th root of unity: g^((q-1)/2N) for the smallest g that gives one.
 * Stored keys and ciphertexts are in the NTT domain, so this choice is part of the file format.
 */
export function primitiveRoot(logN: number, q: bigint): bigint {
  const n = 1n << BigInt(logN);
  for (let g = 2n; ; g++) {
    const root = powMod(g, (q - 1n) / (2n * n), q);
    if (powMod(root, n, q) === q - 1n) return root;
  }
}
