/**
 * The largest log2(PQ) with 128-bit classical security, by log2(N), for a uniform ternary secret and error deviation
 * 3.2. From Table 5.2 of "Security Guidelines for Implementing Homomorphic Encryption" (Bossuat et al., 2024).
 */
const LIMITS: Readonly<Record<number, number>> = {
  10: 26,
  11: 53,
  12: 106,
  13: 214,
  14: 430,
  15: 868,
  16: 1747,
  17: 3523,
};

/** The most bits that all the primes together, special ones included, may have. 0 for a ring too small for any. */
export function securityLimit(logN: number): number {
  return LIMITS[logN] ?? 0;
}
