import { type Algorithm, BASELINES, UNSKEWED } from "../benchmarks.ts";
import { type BenchmarkResult, type Cell, cellFor } from "./results.ts";

/** A CPU product, and how many times quicker FAME is modelled to be. */
export interface Comparison {
  readonly cell: Cell;
  readonly speedUp: number;
}

function againstBest({ fame }: BenchmarkResult, cells: readonly Cell[]): Comparison | undefined {
  const timed = cells.flatMap((cell) => (cell.seconds ? [{ cell, speedUp: cell.seconds / fame.seconds }] : []));
  return timed.sort((a, b) => a.speedUp - b.speedUp)[0];
}

/** The paper's comparison is `baseline`: the quickest of them with the plain HLT. */
export function comparisonsOf(
  result: BenchmarkResult,
): Record<"baseline" | "unskewed" | "tuned", Comparison | undefined> {
  const plain = (algorithms: readonly Algorithm[]): Cell[] => algorithms.map((name) => cellFor(result, name, "plain"));
  return {
    baseline: againstBest(result, plain(BASELINES)),
    unskewed: againstBest(result, plain(UNSKEWED)),
    tuned: againstBest(result, [cellFor(result, "tile", undefined, true)]),
  };
}
