import type { ParameterLiteral } from "./parameters.ts";

const times = (count: number, bits: number): number[] => new Array<number>(count).fill(bits);

/**
 * The FAME paper's three sets, with its N, log Q, L and k, in primes that fit its 54-bit datapath. Counting the special
 * primes, all three are below 128-bit security, so each needs `allowInsecure`.
 *
 * Set A has one digit per prime. The paper's single digit over one special prime would drown the message in noise.
 */
export const PAPER_SETS: Readonly<Record<"paper-a" | "paper-b" | "paper-c", ParameterLiteral>> = {
  "paper-a": { logN: 13, q: [54, ...times(4, 41)], p: [54], digits: 5 },
  "paper-b": { logN: 15, q: [...times(7, 54), ...times(9, 53)], p: times(8, 54), digits: 2 },
  "paper-c": { logN: 16, q: [...times(29, 53), ...times(3, 52)], p: times(12, 54), digits: 3 },
};
