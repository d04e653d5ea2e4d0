/** Two doubles, for primes below 2^50. Exact only where the relaxed multiply-add is fused. */
export type Lane = v128;
export type Quotient = v128;
export type High = v128;
export type Reciprocal = v128;

export const WIDTH: usize = 2;
export const TWIDDLE_BYTES: usize = 8;

export let modulus: v128 = f64x2.splat(0);
export let reciprocal: v128 = f64x2.splat(0);
export let maxTerms: usize = 0;
export let nearLaneLimit: bool = false;
/** A variable, because V8 rebuilds a vector constant at each use. */
let twoTo52: v128 = f64x2.splat(0);
/** 2^(53 + bits). A sum that starts here always rounds to a multiple of 2^(bits + 1). */
let sumBias: v128 = f64x2.splat(0);

export function setModulus(q: i64): void {
  const bits = 64 - clz(q);
  modulus = f64x2.splat(f64(q));
  reciprocal = f64x2.splat(1 / f64(q));
  maxTerms = usize(1 << i32(min(53 - bits, 10)));
  nearLaneLimit = bits > 48;
  twoTo52 = f64x2.splat(4503599627370496);
  sumBias = f64x2.splat(reinterpret<f64>((1023 + 53 + bits) << 52));
}

export function zero(): Lane {
  return f64x2.splat(0);
}

export function splat(word: i64): Lane {
  return i64x2.splat(word);
}

export function fromWords(words: Lane): Lane {
  return f64x2.sub(v128.or(words, twoTo52), twoTo52);
}

export function toWords(x: Lane): Lane {
  return v128.xor(f64x2.add(x, twoTo52), twoTo52);
}

export function loadSplat(at: usize): Lane {
  return v128.load64_splat(at);
}

export function loadStrided(at: usize, stride: usize): Lane {
  return v128.load64_lane(at + stride, v128.load64_zero(at), 1);
}

export function storeStrided(at: usize, stride: usize, x: Lane): void {
  v128.store64_lane(at, x, 0);
  v128.store64_lane(at + stride, x, 1);
}

export function add(a: Lane, b: Lane): Lane {
  return f64x2.add(a, b);
}

export function sub(a: Lane, b: Lane): Lane {
  return f64x2.sub(a, b);
}

export function reduce(x: Lane, q: Lane, u: Reciprocal): Lane {
  return f64x2.relaxed_nmadd(f64x2.nearest(f64x2.mul(x, u)), q, x);
}

export function lift(x: Lane, q: Lane): Lane {
  return f64x2.add(x, v128.and(f64x2.lt(x, zero()), q));
}

export function center(x: Lane): Lane {
  return reduce(x, modulus, reciprocal);
}

export function shoupQuotient(w: Lane): Quotient {
  return f64x2.mul(w, reciprocal);
}

/** A twiddle's quotient. It is computed and not stored, which halves the table. */
export function loadQuotient(_twiddle: usize, w: Lane): Quotient {
  return shoupQuotient(w);
}

export function storeTwiddle(at: usize, w: Lane): void {
  v128.store64_lane(at, w, 0);
}

/** x * w modulo q, at most q * (1/2 + 1.5 |x| / 2^53) in size, for |x| up to 2^53. */
export function multiply(x: Lane, w: Lane, ratio: Quotient, q: Lane): Lane {
  const rounded = f64x2.mul(x, w);
  const quotient = f64x2.nearest(f64x2.mul(x, ratio));
  return f64x2.sub(f64x2.relaxed_nmadd(quotient, q, rounded), f64x2.relaxed_nmadd(x, w, rounded));
}

export function emptyHigh(): High {
  return sumBias;
}

/** The form in which `addHigh` takes a factor. */
export function toHigh(x: Lane): High {
  return x;
}

/** Stores a factor in 16 bytes, with whatever `packedHigh` needs. */
export function pack(at: usize, x: Lane): void {
  store<Lane>(at, x);
}

export function packedHigh(_at: usize, x: Lane): High {
  return x;
}

export function addHigh(high: High, x: High, y: High): High {
  return f64x2.relaxed_madd(x, y, high);
}

/** Adds what `addHigh` rounded away: at most 2^bits, which limits the number of terms. */
export function addLow(low: Lane, before: High, after: High, x: Lane, y: Lane): Lane {
  return f64x2.add(low, f64x2.relaxed_madd(x, y, f64x2.sub(before, after)));
}

export function fold(high: High, low: Lane, q: Lane, u: Reciprocal): Lane {
  return f64x2.add(reduce(f64x2.sub(high, sumBias), q, u), reduce(low, q, u));
}
