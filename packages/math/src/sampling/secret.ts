/** The most that one call of getRandomValues gives. */
const QUOTA_BYTES = 65_536;

/** The standard deviation of the error in keys and encryptions. */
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
  let filled = 0;
  while (filled < count) {
    for (const byte of randomBytes(count - filled)) {
      // 255 is left out, so that the bytes kept divide evenly by three.
      if (byte === 255) continue;
      values[filled] = (byte % 3) - 1;
      filled++;
    }
  }
  return values;
}

/** For each k, P(|x| > k) in units of 2^-60, as a high and a low 30-bit half. It ends where that is below one unit. */
function buildTailTable(): Int32Array {
  const density = (k: number): number => Math.exp(-(k * k) / (2 * ERROR_DEVIATION ** 2));
  // Each magnitude but zero has two signs.
  const weights = Array.from({ length: 64 }, (_, k) => (k === 0 ? 1 : 2) * density(k));
  const weightFrom = (k: number): number => weights.slice(k).reduceRight((sum, weight) => sum + weight, 0);
  const tails = weights.map((_, k) => Math.floor((weightFrom(k + 1) / weightFrom(0)) * 2 ** 60));
  const halves = tails.filter((tail) => tail > 0).flatMap((tail) => [Math.floor(tail / 2 ** 30), tail % 2 ** 30]);
  return Int32Array.from(halves);
}

const TAILS = buildTailTable();

/**
 * Numbers from the discrete Gaussian of deviation 3.2. Every sample scans the whole table, with no branch on its value.
 */
export function sampleGaussian(count: number): Int8Array {
  const random = new Int32Array(randomBytes(8 * count).buffer);
  const values = new Int8Array(count);
  for (let i = 0; i < count; i++) {
    const high = random[2 * i] & 0x3fffffff;
    const low = random[2 * i + 1] & 0x3fffffff;
    const sign = random[2 * i] >> 31;
    // The magnitude is the number of tails that the 60-bit random number is below.
    let magnitude = 0;
    for (let k = 0; k < TAILS.length; k += 2) {
      const borrow = (low - TAILS[k + 1]) >> 31;
      magnitude += (high - TAILS[k] + borrow) >>> 31;
    }
    // `sign` is 0 or -1, so this negates with no branch.
    values[i] = (magnitude ^ sign) - sign;
  }
  return values;
}
