import type { ParameterLiteral } from "./parameters.ts";

const times = (count: number, bits: number): number[] => new Array<number>(count).fill(bits);

function set(logN: number, q: number[], p: number[], digits: number): ParameterLiteral {
  return Object.freeze({ logN, q: Object.freeze(q), p: Object.freeze(p), digits });
}

/**
 * The FAME paper's three sets, with its N, log Q, L and k, in primes that fit its 54-bit datapath. Counting the special
 * primes, all three are below 128-bit security, so each needs `allowInsecure`.
 *
 * Set A has one digit per prime. The paper's single digit over one special prime would drown the message in noise.
 */
export const PAPER_SETS: Readonly<Record<"paper-a" | "paper-b" | "paper-c", ParameterLiteral>> = Object.freeze({
  "paper-a": set(13, [54, ...times(4, 41)], [54], 5),
  "paper-b": set(15, [...times(7, 54), ...times(9, 53)], times(8, 54), 2),
  "paper-c": set(16, [...times(29, 53), ...times(3, 52)], times(12, 54), 3),
});
