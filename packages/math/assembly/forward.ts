/**
 * The forward NTT: Cooley-Tukey, two stages to a pass. Below 2^48, seventeen stages stay under 15q with no reduction.
 * A prime near the lane's limit reduces the one input in four that is never multiplied, which holds values under 3.8q
 * (7.3q in the wide lane).
 */
import {
  add,
  Lane,
  loadQuotient,
  loadSplat,
  loadStrided,
  modulus,
  multiply,
  nearLaneLimit,
  reciprocal,
  reduce,
  storeStrided,
  sub,
  TWIDDLE_BYTES,
  WIDTH,
} from "./lane";
import { canonical, LANE_BYTES, loadWords } from "./residues";

/** A single stage, for an odd number of stages. */
function firstStage(out: usize, input: usize, bytes: usize, table: usize): void {
  const q = modulus;
  const half = bytes >> 1;
  const w = loadSplat(table + TWIDDLE_BYTES);
  const c = loadQuotient(table + TWIDDLE_BYTES, w);
  for (let i: usize = 0; i < half; i += LANE_BYTES) {
    const x = loadWords(input + i);
    const y = multiply(loadWords(input + half + i), w, c, q);
    store<Lane>(out + i, add(x, y));
    store<Lane>(out + half + i, sub(x, y));
  }
}

function loadAsResidues(out: usize, input: usize, bytes: usize): void {
  for (let i: usize = 0; i < bytes; i += LANE_BYTES) store<Lane>(out + i, loadWords(input + i));
}

/** Two stages on each of `groups` blocks, each of four quarters. */
function pass(data: usize, groups: usize, quarterBytes: usize, table: usize): void {
  const q = modulus;
  const u = reciprocal;
  const reduceMore = nearLaneLimit;
  for (let group = groups; group < 2 * groups; group++) {
    const outer = table + group * TWIDDLE_BYTES;
    const inner = table + 2 * group * TWIDDLE_BYTES;
    const w = loadSplat(outer);
    const w0 = loadSplat(inner);
    const w1 = loadSplat(inner + TWIDDLE_BYTES);
    const c = loadQuotient(outer, w);
    const c0 = loadQuotient(inner, w0);
    const c1 = loadQuotient(inner + TWIDDLE_BYTES, w1);
    const end = data + quarterBytes;
    do {
      const at1 = data + quarterBytes;
      const at2 = at1 + quarterBytes;
      const at3 = at2 + quarterBytes;
      const x0 = reduceMore ? reduce(load<Lane>(data), q, u) : load<Lane>(data);
      const x1 = load<Lane>(at1);
      const x2 = multiply(load<Lane>(at2), w, c, q);
      const x3 = multiply(load<Lane>(at3), w, c, q);
      const y0 = add(x0, x2);
      const y2 = sub(x0, x2);
      const y1 = multiply(add(x1, x3), w0, c0, q);
      const y3 = multiply(sub(x1, x3), w1, c1, q);
      store<Lane>(data, add(y0, y1));
      store<Lane>(at1, sub(y0, y1));
      store<Lane>(at2, add(y2, y3));
      store<Lane>(at3, sub(y2, y3));
      data += LANE_BYTES;
    } while (data < end);
    data += 3 * quarterBytes;
  }
}

/** The last two stages, where a block is four words, so each place of a lane takes a block of its own. */
function lastPass(data: usize, groups: usize, table: usize): void {
  const q = modulus;
  const u = reciprocal;
  const reduceMore = nearLaneLimit;
  for (let group = groups; group < 2 * groups; group += WIDTH) {
    const outer = table + group * TWIDDLE_BYTES;
    const inner = table + 2 * group * TWIDDLE_BYTES;
    const w = load<Lane>(outer);
    const c = loadQuotient(outer, w);
    const x0 = reduceMore ? reduce(loadStrided(data, 32), q, u) : loadStrided(data, 32);
    const x1 = loadStrided(data + 8, 32);
    const x2 = multiply(loadStrided(data + 16, 32), w, c, q);
    const x3 = multiply(loadStrided(data + 24, 32), w, c, q);
    const y0 = add(x0, x2);
    const y2 = sub(x0, x2);
    const w0 = loadStrided(inner, 2 * TWIDDLE_BYTES);
    const w1 = loadStrided(inner + TWIDDLE_BYTES, 2 * TWIDDLE_BYTES);
    const y1 = multiply(add(x1, x3), w0, loadQuotient(inner, w0), q);
    const y3 = multiply(sub(x1, x3), w1, loadQuotient(inner + TWIDDLE_BYTES, w1), q);
    storeStrided(data, 32, add(y0, y1));
    storeStrided(data + 8, 32, sub(y0, y1));
    storeStrided(data + 16, 32, add(y2, y3));
    storeStrided(data + 24, 32, sub(y2, y3));
    data += 4 * LANE_BYTES;
  }
}

function storeReduced(out: usize, data: usize, addend: usize, bytes: usize): void {
  const q = modulus;
  const u = reciprocal;
  if (addend) {
    for (let i: usize = 0; i < bytes; i += LANE_BYTES) {
      store<Lane>(out + i, canonical(add(load<Lane>(data + i), loadWords(addend + i)), q, u));
    }
  } else {
    for (let i: usize = 0; i < bytes; i += LANE_BYTES) store<Lane>(out + i, canonical(load<Lane>(data + i), q, u));
  }
}

/** out = NTT(input) + addend, where `addend` is 0 if absent. `work` may be `out` or `input`, but not `addend`. */
export function forward(out: usize, input: usize, addend: usize, work: usize, n: usize, table: usize): void {
  let groups: usize = 1 << (ctz(n) & 1);
  if (groups === 2) firstStage(work, input, 8 * n, table);
  else loadAsResidues(work, input, 8 * n);
  for (; groups < n >> 2; groups <<= 2) pass(work, groups, (2 * n) / groups, table);
  lastPass(work, groups, table);
  storeReduced(out, work, addend, 8 * n);
}
