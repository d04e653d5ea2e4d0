import type { BackendInfo, CostModel } from "@fame/hemm";
import type { PeersRecord } from "../../peers/record.ts";
import type { Provenance } from "../../provenance.ts";
import type { Refused, TrialAnalysis } from "../analysis.ts";
import type { Algorithm, Benchmark, Hlt, Trial } from "../benchmarks.ts";
import { modelledSeconds, type UnitCosts } from "../model.ts";
import type { SetName } from "../published.ts";
import type { AcceleratorCost, DesignSummary } from "../workers/hardware.ts";
import type { Measurement, Timing } from "../workers/products.ts";
import type { Limits } from "./schedule.ts";

/** One product on the CPU. */
export interface CpuResult extends Partial<Timing> {
  readonly algorithm: Algorithm;
  readonly hlt?: Hlt;
  readonly secure: boolean;
  /** Where `seconds` comes from. It is absent if the algorithm does not take the shape, or the product failed. */
  readonly source: "measured" | "modelled" | "not applicable" | "failed";
  /** Why it was not measured. */
  readonly reason?: string;
  readonly modelledSeconds?: number;
  /** The operations counted in the program. */
  readonly operations?: CostModel["operations"]["actual"];
  readonly keys?: CostModel["keys"];
  readonly keygenSeconds?: number;
  readonly peakRssBytes?: number;
  /** The share of the time that the HLTs take, measured as 1 less the share of all the rest. */
  readonly hltShare?: number;
}

export interface BenchmarkResult extends Benchmark {
  /** The cost model's figures for the paper's algorithm. */
  readonly cost: CostModel;
  readonly fame: AcceleratorCost;
  readonly cells: readonly CpuResult[];
}

export interface Findings {
  readonly limits: Limits;
  /** How much of the budget was used. */
  readonly spentSeconds: number;
  readonly units: Readonly<Partial<Record<SetName, UnitCosts>>>;
  readonly designs: Readonly<Partial<Record<SetName, DesignSummary>>>;
  readonly benchmarks: readonly BenchmarkResult[];
}

export interface Results extends Provenance, Findings {
  readonly backend: BackendInfo;
  readonly peers: PeersRecord;
}

export type Outcome = Measurement | { readonly reason: string; readonly failed?: true };

export function cellsOf(
  trial: Trial,
  analysis: TrialAnalysis | Refused,
  units: UnitCosts,
  outcome: Outcome,
): CpuResult[] {
  const { algorithm, secure } = trial;
  return trial.hlts.map((hlt, index): CpuResult => {
    const method = { algorithm, hlt, secure };
    if ("refusal" in analysis) return { ...method, source: "not applicable", reason: analysis.refusal };
    // The unit costs are those of the paper's set, and say nothing about our own parameters.
    const modelled = secure ? undefined : modelledSeconds(analysis.operationCounts[index], units);
    const known = {
      ...method,
      modelledSeconds: modelled,
      operations: analysis.cost.operations.actual,
      keys: analysis.cost.keys,
    };
    if ("reason" in outcome) {
      const { reason, failed } = outcome;
      if (failed || modelled === undefined) return { ...known, source: failed ? "failed" : "not applicable", reason };
      return { ...known, source: "modelled", reason, seconds: modelled };
    }
    const { timings, restSeconds, ...processCosts } = outcome;
    const hltShare = restSeconds && 1 - restSeconds / timings[index].seconds;
    return { ...known, source: "measured", ...timings[index], ...processCosts, hltShare };
  });
}

export function findCell({ cells }: BenchmarkResult, algorithm: Algorithm, hlt?: Hlt, secure = false): CpuResult {
  return cells.find((cell) => cell.algorithm === algorithm && cell.hlt === hlt && cell.secure === secure) as CpuResult;
}
