/** Integers, for primes below 2^60. WebAssembly has no high product, so it is estimated from halves. */
import { center, Lane, modulus, Reciprocal, reciprocal, reduce, setScalarModulus } from "./scalar";

export * from "./scalar";
export type Quotient = i64;
export type High = i64;

/** Each term leaves up to 2^61 out of the high part, and what is left out must fit a signed word. */
export const maxTerms: usize = 4;
export const nearLaneLimit: bool = true;

const LOW_30: i64 = 0x3fffffff;
const LOW_32: i64 = 0xffffffff;

/** -1/q modulo 2^64. */
let negatedInverse: i64 = 0;
/** Reduced powers of two, and the Shoup quotients of 1, 2^60 and 2^64. */
let power60: i64 = 0;
let power64: i64 = 0;
let quotientOf1: i64 = 0;
let quotientOf60: i64 = 0;
let quotientOf64: i64 = 0;

/** x * 2^exponent, centred, for an even exponent. */
function timesPowerOfTwo(x: i64, exponent: i32): i64 {
  for (let i = 0; i < exponent; i += 2) x = center(reduce(x << 2, modulus, reciprocal));
  return x;
}

export function setModulus(q: i64): void {
  setScalarModulus(q);
  let inverse = q;
  // Newton's iteration, which doubles the correct bits each time.
  for (let i = 0; i < 5; i++) inverse *= 2 - q * inverse;
  negatedInverse = -inverse;
  power60 = timesPowerOfTwo(1, 60);
  power64 = timesPowerOfTwo(power60, 4);
  const power124 = timesPowerOfTwo(power64, 60);
  quotientOf1 = power64 * negatedInverse;
  quotientOf60 = power124 * negatedInverse;
  quotientOf64 = timesPowerOfTwo(power124, 4) * negatedInverse;
}

/** The integer nearest to w * 2^64 / q, by exact division. It fits 64 bits because w is centred. */
export function shoupQuotient(w: Lane): Quotient {
  return reduce(multiply(w, power64, quotientOf64, modulus), modulus, reciprocal) * negatedInverse;
}

export function loadQuotient(twiddle: usize, _w: Lane): Quotient {
  return load<Quotient>(twiddle, 8);
}

export function storeTwiddle(at: usize, w: Lane): void {
  store<Lane>(at, w);
  store<Quotient>(at, shoupQuotient(w), 8);
}

/** x * w modulo q, at most 2.25q in size, for any x. */
export function multiply(x: Lane, w: Lane, ratio: Quotient, q: Lane): Lane {
  const xHigh = x >> 32;
  const ratioHigh = ratio >> 32;
  const quotient = xHigh * ratioHigh + ((xHigh * (ratio & LOW_32)) >> 32) + (((x & LOW_32) * ratioHigh) >> 32) + 1;
  return x * w - quotient * q;
}

export function emptyHigh(): High {
  return 0;
}

export function toHigh(x: Lane): High {
  return x;
}

export function pack(at: usize, x: Lane): void {
  store<Lane>(at, x);
}

export function packedHigh(_at: usize, x: Lane): High {
  return x;
}

/** Adds x * y / 2^60, less something in [0, 2). */
export function addHigh(high: High, x: High, y: High): High {
  return high + (x >> 30) * (y >> 30) + (((x >> 30) * (y & LOW_30) + (x & LOW_30) * (y >> 30)) >> 30);
}

export function addLow(low: Lane, _before: High, _after: High, x: Lane, y: Lane): Lane {
  return low + x * y;
}

export function fold(high: High, low: Lane, q: Lane, _u: Reciprocal): Lane {
  return multiply(high, power60, quotientOf60, q) + multiply(low - (high << 60), 1, quotientOf1, q);
}
