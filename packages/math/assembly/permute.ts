/**
 * The automorphism in the NTT domain. In bit-reversed order it maps each aligned range of 2^k words onto another, so
 * it runs one range at a time and needs no table for each Galois element.
 */

/** Fills `table` with reverseBits(i) for each i below n, in 32 bits each. */
export function buildReversal(table: usize, n: u32): void {
  store<u32>(table, 0);
  for (let i: u32 = 1; i < n; i++) {
    store<u32>(table + 4 * i, (load<u32>(table + 4 * (i >> 1)) >> 1) | (i & 1 ? n >> 1 : 0));
  }
}

/**
 * Returns the first word of the range that output words [from, from + words) read. For each pair of outputs, writes to
 * `order` the byte offset in that range of the first one's source. The second reads its neighbour.
 */
export function planPermutation(order: usize, reversal: usize, n: u32, galois: u32, from: u32, words: u32): u32 {
  const shift = ctz(n) - ctz(words);
  for (let i: u32 = 0; i < words; i += 2) {
    const source = (galois * load<u32>(reversal + 4 * (from + i)) + (galois >> 1)) & (n - 1);
    store<u32>(order + 2 * i, (load<u32>(reversal + 4 * (source >> shift)) >> shift) << 3);
  }
  const first = (galois * load<u32>(reversal + 4 * from) + (galois >> 1)) & (n - 1);
  return load<u32>(reversal + 4 * first) & ~(words - 1);
}

/** Copies a range in the order that `planPermutation` wrote. */
export function permute(out: usize, input: usize, order: usize, words: usize): void {
  for (const end = out + 8 * words; out < end; out += 32) {
    const first = load<u32>(order);
    const second = load<u32>(order, 4);
    store<u64>(out, load<u64>(input + first));
    store<u64>(out, load<u64>(input + (first ^ 8)), 8);
    store<u64>(out, load<u64>(input + second), 16);
    store<u64>(out, load<u64>(input + (second ^ 8)), 24);
    order += 8;
  }
}
