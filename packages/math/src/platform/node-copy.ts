import { Buffer } from "node:buffer";

/** Below this, making the views costs more than the faster copy saves. */
const SHORTEST_BULK_WORDS = 256;

function isShared(words: BigUint64Array): boolean {
  return !(words.buffer instanceof ArrayBuffer);
}

/**
 * Copies `count` words between different buffers. Where one is shared, `set` moves a word at a time, up to five times
 * as slowly as memcpy. Filling with a pattern of the full length is a memcpy in every version of Node.
 */
export function copyWords(
  target: BigUint64Array,
  to: number,
  source: BigUint64Array,
  from: number,
  count: number,
): void {
  const isBulk = count >= SHORTEST_BULK_WORDS;
  if (isBulk && (isShared(source) || isShared(target))) {
    const pattern = new Uint8Array(source.buffer, source.byteOffset + 8 * from, 8 * count);
    Buffer.from(target.buffer, target.byteOffset + 8 * to, 8 * count).fill(pattern);
  } else {
    target.set(source.subarray(from, from + count), to);
  }
}
