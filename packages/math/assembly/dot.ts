/** Two sums of products that share a factor in each term: the core of KeyIP, DiagIP and `products`. */
import {
  add,
  addHigh,
  addLow,
  emptyHigh,
  fold,
  fromWords,
  Lane,
  loadSplat,
  maxTerms,
  modulus,
  reciprocal,
  toHigh,
  zero,
} from "./lane";
import { canonical, LANE_BYTES, loadWords } from "./residues";

/** A term is four 32-bit words: the shared factor, log2 of how many words each of its words stands for, x0 and x1. */
const TERM_BYTES: usize = 16;

/** `dotPair` for the terms at addresses [first, end), which must be at most `maxTerms`. It does two lanes at a time. */
function sumTerms(out0: usize, out1: usize, in0: usize, in1: usize, first: usize, end: usize, bytes: usize): void {
  const q = modulus;
  const u = reciprocal;
  for (let i: usize = 0; i < bytes; i += 2 * LANE_BYTES) {
    let highA0 = emptyHigh();
    let highA1 = highA0;
    let highB0 = highA0;
    let highB1 = highA0;
    let lowA0 = zero();
    let lowA1 = lowA0;
    let lowB0 = lowA0;
    let lowB1 = lowA0;
    for (let term = first; term < end; term += TERM_BYTES) {
      const shared = load<usize>(term);
      const shift = load<usize>(term, 4);
      const at0 = load<usize>(term, 8) + i;
      const at1 = load<usize>(term, 12) + i;
      let a: Lane;
      let b: Lane;
      if (shift) {
        a = loadSplat(shared + ((i >> shift) & ~7));
        b = loadSplat(shared + (((i + LANE_BYTES) >> shift) & ~7));
      } else {
        a = load<Lane>(shared + i);
        b = load<Lane>(shared + i, LANE_BYTES);
      }
      a = fromWords(a);
      b = fromWords(b);
      const aHigh = toHigh(a);
      const bHigh = toHigh(b);
      let x = loadWords(at0);
      let next = addHigh(highA0, toHigh(x), aHigh);
      lowA0 = addLow(lowA0, highA0, next, x, a);
      highA0 = next;
      x = loadWords(at1);
      next = addHigh(highA1, toHigh(x), aHigh);
      lowA1 = addLow(lowA1, highA1, next, x, a);
      highA1 = next;
      x = loadWords(at0 + LANE_BYTES);
      next = addHigh(highB0, toHigh(x), bHigh);
      lowB0 = addLow(lowB0, highB0, next, x, b);
      highB0 = next;
      x = loadWords(at1 + LANE_BYTES);
      next = addHigh(highB1, toHigh(x), bHigh);
      lowB1 = addLow(lowB1, highB1, next, x, b);
      highB1 = next;
    }
    const j = i + LANE_BYTES;
    store<Lane>(out0 + i, canonical(add(fold(highA0, lowA0, q, u), loadWords(in0 + i)), q, u));
    store<Lane>(out1 + i, canonical(add(fold(highA1, lowA1, q, u), loadWords(in1 + i)), q, u));
    store<Lane>(out0 + j, canonical(add(fold(highB0, lowB0, q, u), loadWords(in0 + j)), q, u));
    store<Lane>(out1 + j, canonical(add(fold(highB1, lowB1, q, u), loadWords(in1 + j)), q, u));
  }
}

/** out[h] = in[h] + the sum over the terms of shared * x[h]. */
export function dotPair(
  out0: usize,
  out1: usize,
  in0: usize,
  in1: usize,
  terms: usize,
  count: usize,
  words: usize,
): void {
  const end = terms + count * TERM_BYTES;
  do {
    const next = min(end, terms + maxTerms * TERM_BYTES);
    sumTerms(out0, out1, in0, in1, terms, next, 8 * words);
    in0 = out0;
    in1 = out1;
    terms = next;
  } while (terms < end);
}
