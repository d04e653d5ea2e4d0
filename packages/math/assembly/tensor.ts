/**
 * The tensor product as three matrix products (Karatsuba), on a strip of four lanes at a time. Each strip of the
 * operands is first packed so that a sum reads both its factors in order.
 */
import {
  add,
  addHigh,
  addLow,
  emptyHigh,
  fold,
  Lane,
  lift,
  maxTerms,
  modulus,
  pack,
  packedHigh,
  reciprocal,
  reduce,
  sub,
  zero,
} from "./lane";
import { canonical, LANE_BYTES, loadWords } from "./residues";

/** The room for one packed lane. */
const PACKED_BYTES: usize = 16;
const STRIP_BYTES: usize = 4 * PACKED_BYTES;

/** Packs `count` pairs, whose addresses are `stride` bytes apart in a table, as three runs: p0, p1 and p0 + p1. */
function packRuns(panel: usize, pairs: usize, stride: usize, count: usize, offset: usize): void {
  const q = modulus;
  const run = count * STRIP_BYTES;
  for (const end = panel + run; panel < end; pairs += stride) {
    const first = load<usize>(pairs) + offset;
    const second = load<usize>(pairs, 4) + offset;
    for (let i: usize = 0; i < 4 * LANE_BYTES; i += LANE_BYTES) {
      const a = loadWords(first + i);
      const b = loadWords(second + i);
      pack(panel, a);
      pack(panel + run, b);
      pack(panel + 2 * run, lift(add(a, sub(b, q)), q));
      panel += PACKED_BYTES;
    }
  }
}

/** Stores the reduced inner product of two runs as a strip. */
function dotRuns(sums: usize, x: usize, y: usize, run: usize): void {
  const end = x + run;
  for (let i: usize = 0; i < STRIP_BYTES; i += PACKED_BYTES) store<Lane>(sums + i, zero());
  while (x < end) {
    let high0 = emptyHigh();
    let high1 = high0;
    let high2 = high0;
    let high3 = high0;
    let low0 = zero();
    let low1 = low0;
    let low2 = low0;
    let low3 = low0;
    const stop = min(end, x + maxTerms * STRIP_BYTES);
    do {
      let a = load<Lane>(x);
      let b = load<Lane>(y);
      let next = addHigh(high0, packedHigh(x, a), packedHigh(y, b));
      low0 = addLow(low0, high0, next, a, b);
      high0 = next;
      a = load<Lane>(x + PACKED_BYTES);
      b = load<Lane>(y + PACKED_BYTES);
      next = addHigh(high1, packedHigh(x + PACKED_BYTES, a), packedHigh(y + PACKED_BYTES, b));
      low1 = addLow(low1, high1, next, a, b);
      high1 = next;
      a = load<Lane>(x + 2 * PACKED_BYTES);
      b = load<Lane>(y + 2 * PACKED_BYTES);
      next = addHigh(high2, packedHigh(x + 2 * PACKED_BYTES, a), packedHigh(y + 2 * PACKED_BYTES, b));
      low2 = addLow(low2, high2, next, a, b);
      high2 = next;
      a = load<Lane>(x + 3 * PACKED_BYTES);
      b = load<Lane>(y + 3 * PACKED_BYTES);
      next = addHigh(high3, packedHigh(x + 3 * PACKED_BYTES, a), packedHigh(y + 3 * PACKED_BYTES, b));
      low3 = addLow(low3, high3, next, a, b);
      high3 = next;
      x += STRIP_BYTES;
      y += STRIP_BYTES;
    } while (x < stop);
    const q = modulus;
    const u = reciprocal;
    store<Lane>(sums, reduce(add(load<Lane>(sums), fold(high0, low0, q, u)), q, u));
    store<Lane>(sums + PACKED_BYTES, reduce(add(load<Lane>(sums + PACKED_BYTES), fold(high1, low1, q, u)), q, u));
    store<Lane>(
      sums + 2 * PACKED_BYTES,
      reduce(add(load<Lane>(sums + 2 * PACKED_BYTES), fold(high2, low2, q, u)), q, u),
    );
    store<Lane>(
      sums + 3 * PACKED_BYTES,
      reduce(add(load<Lane>(sums + 3 * PACKED_BYTES), fold(high3, low3, q, u)), q, u),
    );
  }
}

/** Stores a strip of the three parts of one output, from Karatsuba's three sums. */
function storeTriple(triple: usize, offset: usize, sums: usize, accumulate: bool): void {
  const q = modulus;
  const u = reciprocal;
  const out0 = load<usize>(triple);
  const out1 = load<usize>(triple, 4);
  const out2 = load<usize>(triple, 8);
  for (const end = sums + STRIP_BYTES; sums < end; sums += PACKED_BYTES) {
    let low = load<Lane>(sums);
    let high = load<Lane>(sums + STRIP_BYTES);
    let middle = sub(load<Lane>(sums + 2 * STRIP_BYTES), add(low, high));
    if (accumulate) {
      low = add(low, loadWords(out0 + offset));
      middle = add(middle, loadWords(out1 + offset));
      high = add(high, loadWords(out2 + offset));
    }
    store<Lane>(out0 + offset, canonical(low, q, u));
    store<Lane>(out1 + offset, canonical(middle, q, u));
    store<Lane>(out2 + offset, canonical(high, q, u));
    offset += LANE_BYTES;
  }
}

/** The working memory that `tensor` needs. */
export function tensorPanelBytes(m: usize, k: usize): usize {
  return 3 * STRIP_BYTES * (1 + (m + 1) * k);
}

/** The kernel `tensor`. `table` holds the 32-bit addresses of out[M][N][3], x[M][K][2] and y[K][N][2]. */
export function tensor(table: usize, m: usize, k: usize, n: usize, accumulate: bool, panel: usize, words: usize): void {
  const x = table + 12 * m * n;
  const y = x + 8 * m * k;
  const run = k * STRIP_BYTES;
  const column = panel + 3 * STRIP_BYTES;
  const rows = column + 3 * run;
  for (let offset: usize = 0; offset < 8 * words; offset += 4 * LANE_BYTES) {
    for (let i: usize = 0; i < m; i++) packRuns(rows + 3 * run * i, x + 8 * k * i, 8, k, offset);
    for (let j: usize = 0; j < n; j++) {
      packRuns(column, y + 8 * j, 8 * n, k, offset);
      for (let i: usize = 0; i < m; i++) {
        for (let h: usize = 0; h < 3; h++)
          dotRuns(panel + h * STRIP_BYTES, rows + (3 * i + h) * run, column + h * run, run);
        storeTriple(table + 12 * (i * n + j), offset, panel, accumulate);
      }
    }
  }
}
