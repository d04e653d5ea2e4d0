/**
 * The inverse NTT: Gentleman-Sande, two stages to a pass. Below 2^48, reducing the sum of all four inputs holds values
 * under 1.3q. A prime near the lane's limit reduces three sums in four, which holds them to q (2.25q in the wide lane).
 *
 * Twiddles are the forward ones, mirrored and negated; the sign goes into the order of each difference.
 */
import {
  add,
  center,
  fromWords,
  Lane,
  loadQuotient,
  loadSplat,
  loadStrided,
  modulus,
  multiply,
  nearLaneLimit,
  reciprocal,
  reduce,
  shoupQuotient,
  splat,
  storeStrided,
  sub,
  TWIDDLE_BYTES,
  WIDTH,
} from "./lane";
import { canonical, LANE_BYTES, loadCentered, multiplyCentered } from "./residues";

/** The first two stages, where a block is four words, so each place of a lane takes a block of its own. */
function firstPass(out: usize, input: usize, groups: usize, table: usize): void {
  const q = modulus;
  const u = reciprocal;
  const reduceMore = nearLaneLimit;
  for (let group = groups * 2 - 1; group >= groups; group -= WIDTH) {
    const outer = table + group * TWIDDLE_BYTES;
    const inner = table + 2 * group * TWIDDLE_BYTES;
    const x0 = fromWords(loadStrided(input, 32));
    const x1 = fromWords(loadStrided(input + 8, 32));
    const x2 = fromWords(loadStrided(input + 16, 32));
    const x3 = fromWords(loadStrided(input + 24, 32));
    const w0 = loadStrided(inner + TWIDDLE_BYTES, -TWIDDLE_BYTES * 2);
    const w1 = loadStrided(inner, -TWIDDLE_BYTES * 2);
    let y0 = add(x0, x1);
    let y2 = add(x2, x3);
    const y1 = multiply(sub(x1, x0), w0, loadQuotient(inner + TWIDDLE_BYTES, w0), q);
    const y3 = multiply(sub(x3, x2), w1, loadQuotient(inner, w1), q);
    let z0 = add(y0, y2);
    let z1 = add(y1, y3);
    if (reduceMore) {
      y0 = reduce(y0, q, u);
      y2 = reduce(y2, q, u);
      z0 = add(y0, y2);
      z1 = reduce(z1, q, u);
    } else z0 = reduce(z0, q, u);
    const w = loadStrided(outer, -TWIDDLE_BYTES);
    const c = loadQuotient(outer, w);
    storeStrided(out, 32, z0);
    storeStrided(out + 8, 32, z1);
    storeStrided(out + 16, 32, multiply(sub(y2, y0), w, c, q));
    storeStrided(out + 24, 32, multiply(sub(y3, y1), w, c, q));
    input += 4 * LANE_BYTES;
    out += 4 * LANE_BYTES;
  }
}

/** Two stages on each of `groups` blocks, each of four quarters. */
function pass(data: usize, groups: usize, quarterBytes: usize, table: usize): void {
  const q = modulus;
  const u = reciprocal;
  const reduceMore = nearLaneLimit;
  for (let group = groups * 2 - 1; group >= groups; group--) {
    const outer = table + group * TWIDDLE_BYTES;
    const inner = table + 2 * group * TWIDDLE_BYTES;
    const w = loadSplat(outer);
    const w0 = loadSplat(inner + TWIDDLE_BYTES);
    const w1 = loadSplat(inner);
    const c = loadQuotient(outer, w);
    const c0 = loadQuotient(inner + TWIDDLE_BYTES, w0);
    const c1 = loadQuotient(inner, w1);
    const end = data + quarterBytes;
    do {
      const at1 = data + quarterBytes;
      const at2 = at1 + quarterBytes;
      const at3 = at2 + quarterBytes;
      const x0 = load<Lane>(data);
      const x1 = load<Lane>(at1);
      const x2 = load<Lane>(at2);
      const x3 = load<Lane>(at3);
      let y0 = add(x0, x1);
      let y2 = add(x2, x3);
      const y1 = multiply(sub(x1, x0), w0, c0, q);
      const y3 = multiply(sub(x3, x2), w1, c1, q);
      if (reduceMore) {
        y0 = reduce(y0, q, u);
        y2 = reduce(y2, q, u);
        store<Lane>(data, add(y0, y2));
        store<Lane>(at1, reduce(add(y1, y3), q, u));
      } else {
        store<Lane>(data, reduce(add(y0, y2), q, u));
        store<Lane>(at1, add(y1, y3));
      }
      store<Lane>(at2, multiply(sub(y2, y0), w, c, q));
      store<Lane>(at3, multiply(sub(y3, y1), w, c, q));
      data += LANE_BYTES;
    } while (data < end);
    data += 3 * quarterBytes;
  }
}

/** A single stage, with the factor merged into its twiddle. */
function lastStage(data: usize, bytes: usize, factor: Lane, offset: Lane, table: usize): void {
  const q = modulus;
  const u = reciprocal;
  const half = bytes >> 1;
  const w = multiplyCentered(loadSplat(table + TWIDDLE_BYTES), factor);
  const cw = shoupQuotient(w);
  const cf = shoupQuotient(factor);
  for (const end = data + half; data < end; data += LANE_BYTES) {
    const x = load<Lane>(data);
    const y = load<Lane>(data + half);
    store<Lane>(data, canonical(add(multiply(add(x, y), factor, cf, q), offset), q, u));
    store<Lane>(data + half, canonical(add(multiply(sub(y, x), w, cw, q), offset), q, u));
  }
}

/** data = factor * data + offset, as words in [0, q). */
function scale(data: usize, bytes: usize, factor: Lane, offset: Lane): void {
  const q = modulus;
  const u = reciprocal;
  const c = shoupQuotient(factor);
  for (const end = data + bytes; data < end; data += LANE_BYTES) {
    store<Lane>(data, canonical(add(multiply(load<Lane>(data), factor, c, q), offset), q, u));
  }
}

/** out = constants[0] * inverseNTT(input) + constants[1]. */
export function inverse(out: usize, input: usize, constants: usize, n: usize, table: usize, prime: i64): void {
  const inverseOfN = center(fromWords(splat(prime - (prime - 1) / i64(n))));
  const factor = multiplyCentered(loadCentered(constants), inverseOfN);
  const offset = loadCentered(constants + 8);
  firstPass(out, input, n >> 2, table);
  for (let groups = n >> 4; groups > 0; groups >>= 2) pass(out, groups, (2 * n) / groups, table);
  if (ctz(n) & 1) lastStage(out, 8 * n, factor, offset, table);
  else scale(out, 8 * n, factor, offset);
}
