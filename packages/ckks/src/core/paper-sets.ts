import type { ParameterLiteral } from "./parameters.ts";

const repeat = (count: number, bits: number): number[] => new Array<number>(count).fill(bits);

function freezeLiteral(logN: number, q: number[], p: number[], digits: number): ParameterLiteral {
  return Object.freeze({ logN, q: Object.freeze(q), p: Object.freeze(p), digits });
}

/**
 * The FAME paper's three sets, with its N, log Q, L and k, in primes that fit its 54-bit datapath. Counting the special
 * primes, all three are below 128-bit security, so each needs `allowInsecure`.
 *
 * Set A has one digit per prime. The paper's single digit over one special prime would drown the message in noise.
 */
export const PAPER_SETS: Readonly<Record<"paper-a" | "paper-b" | "paper-c", ParameterLiteral>> = Object.freeze({
  "paper-a": freezeLiteral(13, [54, ...repeat(4, 41)], [54], 5),
  "paper-b": freezeLiteral(15, [...repeat(7, 54), ...repeat(9, 53)], repeat(8, 54), 2),
  "paper-c": freezeLiteral(16, [...repeat(29, 53), ...repeat(3, 52)], repeat(12, 54), 3),
});
