/** The most that one call of getRandomValues gives. */
const QUOTA_BYTES = 65_536;

export const ERROR_DEVIATION = 3.2;

/** Bytes from the platform's cryptographic generator. */
export function randomBytes(count: number): Uint8Array {
  const bytes = new Uint8Array(count);
  for (let at = 0; at < count; at += QUOTA_BYTES) crypto.getRandomValues(bytes.subarray(at, at + QUOTA_BYTES));
  return bytes;
}

/** Numbers uniform in {-1, 0, 1}. */
export function sampleTernary(count: number): Int8Array {
  const values = new Int8Array(count);
  for (let filled = 0; filled < count; ) {
    // 255 is left out, so that the bytes kept divide evenly by three.
    for (const byte of randomBytes(count - filled)) if (byte !== 255) values[filled++] = (byte % 3) - 1;
  }
  return values;
}

/** TAILS[k] is P(|x| > k), in units of 2^-60, as two 30-bit halves. It ends where that is below one unit. */
const TAILS = ((): Int32Array => {
  const weights = Array.from({ length: 64 }, (_, k) => (k ? 2 : 1) * Math.exp(-(k * k) / (2 * ERROR_DEVIATION ** 2)));
  const from = (k: number): number => weights.slice(k).reduceRight((sum, weight) => sum + weight, 0);
  const tails = weights.map((_, k) => Math.floor((from(k + 1) / from(0)) * 2 ** 60)).filter((tail) => tail > 0);
  return Int32Array.from(tails.flatMap((tail) => [Math.floor(tail / 2 ** 30), tail % 2 ** 30]));
})();

/** Numbers from the discrete Gaussian of deviation 3.2. Every sample scans the whole table, with no branch on its value. */
export function sampleGaussian(count: number): Int8Array {
  const random = new Int32Array(randomBytes(8 * count).buffer);
  const values = new Int8Array(count);
  for (let i = 0; i < count; i++) {
    const high = random[2 * i] & 0x3fffffff;
    const low = random[2 * i + 1] & 0x3fffffff;
    const sign = random[2 * i] >> 31;
    let size = 0;
    for (let k = 0; k < TAILS.length; k += 2) size += (high - TAILS[k] + ((low - TAILS[k + 1]) >> 31)) >>> 31;
    values[i] = (size ^ sign) - sign;
  }
  return values;
}
