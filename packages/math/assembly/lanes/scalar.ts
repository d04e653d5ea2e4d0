/** What the two integer lane types share: one signed 64-bit residue. */
export type Lane = i64;
export type Reciprocal = f64;

export const WIDTH: usize = 1;
export const TWIDDLE_BYTES: usize = 16;

export let modulus: i64 = 0;
export let reciprocal: f64 = 0;
/** 1.5 * 2^52. A variable, because V8 rebuilds a floating-point constant at each use. */
let roundingBias: f64 = 0;

export function setScalarModulus(q: i64): void {
  modulus = q;
  reciprocal = 1 / f64(q);
  roundingBias = 6755399441055744;
}

/** The integer nearest x, for |x| below 2^51. Unlike a conversion instruction, it needs no range check. */
export function nearestInteger(x: f64): i64 {
  return reinterpret<i64>(x + roundingBias) - 0x4338000000000000;
}

export function zero(): Lane {
  return 0;
}

export function splat(word: i64): Lane {
  return word;
}

export function fromWords(words: Lane): Lane {
  return words;
}

export function toWords(x: Lane): Lane {
  return x;
}

export function loadSplat(at: usize): Lane {
  return load<Lane>(at);
}

export function loadStrided(at: usize, _stride: usize): Lane {
  return load<Lane>(at);
}

export function storeStrided(at: usize, _stride: usize, x: Lane): void {
  store<Lane>(at, x);
}

export function add(a: Lane, b: Lane): Lane {
  return a + b;
}

export function sub(a: Lane, b: Lane): Lane {
  return a - b;
}

export function reduce(x: Lane, q: Lane, u: Reciprocal): Lane {
  return x - nearestInteger(f64(x) * u) * q;
}

export function lift(x: Lane, q: Lane): Lane {
  return x + ((x >> 63) & q);
}

export function center(x: Lane): Lane {
  const half = modulus >> 1;
  return x > half ? x - modulus : x < -half ? x + modulus : x;
}
