/** A repeatable source of test data. */
export function randomSource(seed: number) {
  let state = BigInt(seed);
  const word = (): bigint => {
    state = BigInt.asUintN(64, state * 6364136223846793005n + 1442695040888963407n);
    return state >> 32n;
  };
  const below = (limit: bigint): bigint => {
    let value = word();
    for (let reach = 1n; reach < limit; reach <<= 32n) value = (value << 32n) | word();
    return value % limit;
  };
  const index = (count: number): number => Number(below(BigInt(count)));
  return {
    below,
    index,
    pick: <T>(list: readonly T[]): T => list[index(list.length)],
    /** A value below the limit that is often at an end of the range, where reductions go wrong. */
    edgeCaseBelow: (limit: bigint): bigint => [0n, 1n, limit - 1n, limit - 2n, limit / 2n][index(12)] ?? below(limit),
  };
}
