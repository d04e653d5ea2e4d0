import fc from "fast-check";

/** The back ends that must work on any machine that CI runs on. Others are tested where they are available. */
export const REQUIRED_BACKENDS = ["native:scalar", "wasm:integer"];

/**
 * Seeded words below `limit`. `edges` mixes in the values where reductions go wrong; `top` is the worst case for sums.
 */
export function words(
  count: number,
  limit: bigint,
  seed: number,
  kind: "random" | "edges" | "top" = "edges",
): bigint[] {
  if (kind === "top") return new Array(count).fill(limit - 1n);
  const arbitrary = fc.noBias(fc.array(fc.bigInt(0n, limit - 1n), { minLength: count, maxLength: count }));
  const [random] = fc.sample(arbitrary, { seed, numRuns: 1 });
  const edges = [0n, 1n, limit - 1n, limit - 2n, limit / 2n, limit / 2n + 1n];
  return kind === "random" ? random : random.map((x) => (x % 3n === 0n ? edges[Number((x / 3n) % 6n)] : x));
}
