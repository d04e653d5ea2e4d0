import { type Algorithm, BASELINES, UNSKEWED } from "../benchmarks.ts";
import { type BenchmarkResult, type CpuResult, findCell } from "./results.ts";

/** A CPU product, and how many times quicker FAME is modelled to be. */
export interface Comparison {
  readonly cell: CpuResult;
  readonly speedUp: number;
}

function compareWithFastest({ fame }: BenchmarkResult, cells: readonly CpuResult[]): Comparison | undefined {
  const timed = cells.flatMap((cell) => (cell.seconds ? [{ cell, speedUp: cell.seconds / fame.seconds }] : []));
  return timed.sort((a, b) => a.speedUp - b.speedUp)[0];
}

/** The accelerator against three CPU products. The paper's own is `baseline`, the quickest with the plain HLT. */
export function comparisonsOf(
  result: BenchmarkResult,
): Record<"baseline" | "unskewed" | "tuned", Comparison | undefined> {
  const plain = (algorithms: readonly Algorithm[]): CpuResult[] =>
    algorithms.map((name) => findCell(result, name, "plain"));
  return {
    baseline: compareWithFastest(result, plain(BASELINES)),
    unskewed: compareWithFastest(result, plain(UNSKEWED)),
    tuned: compareWithFastest(result, [findCell(result, "tile", undefined, true)]),
  };
}
