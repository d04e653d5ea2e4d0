import { add, Lane, lift, modulus, multiply, reciprocal, shoupQuotient, sub, toWords } from "./lane";
import { canonical, LANE_BYTES, loadCentered, loadWords } from "./residues";

export function addWords(out: usize, a: usize, b: usize, words: usize): void {
  const q = modulus;
  for (let i: usize = 0; i < 8 * words; i += LANE_BYTES) {
    store<Lane>(out + i, toWords(lift(add(loadWords(a + i), sub(loadWords(b + i), q)), q)));
  }
}

export function subtractWords(out: usize, a: usize, b: usize, words: usize): void {
  const q = modulus;
  for (let i: usize = 0; i < 8 * words; i += LANE_BYTES) {
    store<Lane>(out + i, toWords(lift(sub(loadWords(a + i), loadWords(b + i)), q)));
  }
}

/**
 * out = factors[0] * a + factors[1] * b + the word at `offset` + partial, where `b` and `partial` are 0 if absent.
 * The words of `a` and `b` may be as large as any prime that the lane type takes.
 */
export function combine(
  out: usize,
  a: usize,
  b: usize,
  factors: usize,
  offset: usize,
  partial: usize,
  words: usize,
): void {
  const q = modulus;
  const u = reciprocal;
  const start = loadCentered(offset);
  const wa = loadCentered(factors);
  const wb = b ? loadCentered(factors + 8) : wa;
  const ca = shoupQuotient(wa);
  const cb = shoupQuotient(wb);
  for (let i: usize = 0; i < 8 * words; i += LANE_BYTES) {
    let sum = add(multiply(loadWords(a + i), wa, ca, q), start);
    if (b) sum = add(sum, multiply(loadWords(b + i), wb, cb, q));
    if (partial) sum = add(sum, loadWords(partial + i));
    store<Lane>(out + i, canonical(sum, q, u));
  }
}
