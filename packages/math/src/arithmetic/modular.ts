import { checkBigint } from "../checks/arguments.ts";
import { FameError } from "../checks/errors.ts";

/** The residue of `x` in [0, q), for `x` of either sign. */
export function mod(x: bigint, q: bigint): bigint {
  const r = x % q;
  return r < 0n ? r + q : r;
}

/** base^exponent in [0, q). Not constant-time. */
export function powMod(base: bigint, exponent: bigint, q: bigint): bigint {
  checkBigint("The base", base);
  checkBigint("The exponent", exponent, 0n);
  checkBigint("The modulus", q, 1n);
  let result = 1n % q;
  let square = mod(base, q);
  for (let e = exponent; e > 0n; e >>= 1n) {
    if (e & 1n) result = (result * square) % q;
    square = (square * square) % q;
  }
  return result;
}

/** The inverse of `x` modulo `q`, which need not be prime. Not constant-time. */
export function invertMod(x: bigint, q: bigint): bigint {
  checkBigint("The number to invert", x);
  checkBigint("The modulus", q, 1n);
  let [r0, r1, t0, t1] = [q, mod(x, q), 0n, 1n];
  while (r1 !== 0n) {
    const quotient = r0 / r1;
    [r0, r1, t0, t1] = [r1, r0 - quotient * r1, t1, t0 - quotient * t1];
  }
  if (r0 !== 1n)
    throw new FameError("invalid-input", "The number shares a factor with the modulus, so it has no inverse.");
  return mod(t0, q);
}

export function product(factors: readonly bigint[]): bigint {
  return factors.reduce((a, b) => a * b, 1n);
}

export function bitLength(x: bigint): number {
  return x === 0n ? 0 : x.toString(2).length;
}

/** The low `bits` bits of `x`, in reverse order. */
export function reverseBits(x: number, bits: number): number {
  let reversed = 0;
  for (let i = 0; i < bits; i++) reversed |= ((x >>> i) & 1) << (bits - 1 - i);
  return reversed;
}
