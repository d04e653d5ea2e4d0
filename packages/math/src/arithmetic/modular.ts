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
  // Extended Euclid: each remainder is its coefficient times x, modulo q.
  let previous = { remainder: q, coefficient: 0n };
  let current = { remainder: mod(x, q), coefficient: 1n };
  while (current.remainder !== 0n) {
    const quotient = previous.remainder / current.remainder;
    const next = {
      remainder: previous.remainder - quotient * current.remainder,
      coefficient: previous.coefficient - quotient * current.coefficient,
    };
    previous = current;
    current = next;
  }
  if (previous.remainder !== 1n) {
    // The values are left out, since a shared factor may be the caller's secret.
    throw new FameError(
      "invalid-input",
      "The number to invert shares a factor with the modulus, so it has no inverse.",
    );
  }
  return mod(previous.coefficient, q);
}

export function product(factors: readonly bigint[]): bigint {
  return factors.reduce((a, b) => a * b, 1n);
}

/** How many bits `x` takes, for `x` that is not negative. */
export function bitLength(x: bigint): number {
  return x === 0n ? 0 : x.toString(2).length;
}

/** The low `bits` bits of `x`, in reverse order. */
export function reverseBits(x: number, bits: number): number {
  let reversed = 0;
  for (let i = 0; i < bits; i++) reversed |= ((x >>> i) & 1) << (bits - 1 - i);
  return reversed;
}

/** The two 32-bit halves of a 64-bit word, for loops that avoid BigInt. */
export function splitWord(word: bigint): { readonly low: number; readonly high: number } {
  return { low: Number(word & 0xffffffffn), high: Number(word >> 32n) };
}
