/** Integers, for primes below 2^50: products wrap modulo 2^64, and a double estimates the quotient. */
import { Lane, nearestInteger, Reciprocal, reciprocal, reduce, setScalarModulus } from "./scalar";

export * from "./scalar";
export type Quotient = f64;
export type High = f64;

/** The estimate of a sum this long is within 600q, far inside 64 bits. */
export const maxTerms: usize = 64;
export let nearLaneLimit: bool = false;

export function setModulus(q: i64): void {
  setScalarModulus(q);
  nearLaneLimit = q >> 48 !== 0;
}

export function shoupQuotient(w: Lane): Quotient {
  return f64(w) * reciprocal;
}

export function loadQuotient(twiddle: usize, _w: Lane): Quotient {
  return load<Quotient>(twiddle, 8);
}

export function storeTwiddle(at: usize, w: Lane): void {
  store<Lane>(at, w);
  store<Quotient>(at, shoupQuotient(w), 8);
}

/** x * w modulo q, at most q * (1/2 + 1.5 |x| / 2^53) in size, for |x| below 2^52. */
export function multiply(x: Lane, w: Lane, ratio: Quotient, q: Lane): Lane {
  return x * w - nearestInteger(f64(x) * ratio) * q;
}

export function emptyHigh(): High {
  return 0;
}

export function toHigh(x: Lane): High {
  return f64(x);
}

export function pack(at: usize, x: Lane): void {
  store<Lane>(at, x);
  store<High>(at, f64(x), 8);
}

export function packedHigh(at: usize, _x: Lane): High {
  return load<High>(at, 8);
}

export function addHigh(high: High, x: High, y: High): High {
  return high + x * y;
}

export function addLow(low: Lane, _before: High, _after: High, x: Lane, y: Lane): Lane {
  return low + x * y;
}

/** The residue of a sum. The quotient reaches 2^56, so the first step takes it in units of 64. */
export function fold(high: High, low: Lane, q: Lane, u: Reciprocal): Lane {
  return reduce(low - nearestInteger(high * (u / 64)) * (q << 6), q, u);
}
