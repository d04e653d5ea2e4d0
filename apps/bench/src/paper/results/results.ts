import type { BackendInfo, CostModel } from "@fame/hemm";
import type { Result } from "../../peers/results.ts";
import type { Provenance } from "../../provenance.ts";
import type { Algorithm, Benchmark, Hlt, Trial } from "../benchmarks.ts";
import { modelledSeconds, type UnitCosts } from "../model.ts";
import type { SetName } from "../published.ts";
import type { Refused, Study } from "../study.ts";
import type { Accelerated, Design } from "../workers/hardware.ts";
import type { Measurement, Timing } from "../workers/products.ts";
import type { Limits } from "./schedule.ts";

/** One product on the CPU. */
export interface Cell extends Partial<Timing> {
  readonly algorithm: Algorithm;
  readonly hlt?: Hlt;
  readonly secure: boolean;
  /** Where `seconds` comes from. It is absent if the algorithm does not take the shape, or the product failed. */
  readonly source: "measured" | "modelled" | "not applicable" | "failed";
  /** Why it was not measured. */
  readonly reason?: string;
  readonly modelledSeconds?: number;
  /** Counted in the program. */
  readonly operations?: CostModel["operations"]["actual"];
  readonly keys?: CostModel["keys"];
  readonly keygenSeconds?: number;
  readonly peakRssBytes?: number;
  /** Measured: 1 less the share of the time that all but the HLTs take. */
  readonly hltShare?: number;
}

export interface BenchmarkResult extends Benchmark {
  /** Of the paper's algorithm. */
  readonly cost: CostModel;
  readonly fame: Accelerated;
  readonly cells: readonly Cell[];
}

export interface Findings {
  readonly limits: Limits;
  /** Of the budget. */
  readonly spentSeconds: number;
  readonly units: Readonly<Partial<Record<SetName, UnitCosts>>>;
  readonly designs: Readonly<Partial<Record<SetName, Design>>>;
  readonly benchmarks: readonly BenchmarkResult[];
}

/** The record of an earlier run of the `peers` command. */
export interface Peers extends Provenance {
  readonly results: readonly Result[];
}

export interface Results extends Provenance, Findings {
  readonly backend: BackendInfo;
  readonly peers: Peers;
}

export type Outcome = Measurement | { readonly reason: string; readonly failed?: true };

export function cellsOf(trial: Trial, study: Study | Refused, units: UnitCosts, outcome: Outcome): Cell[] {
  const { algorithm, secure } = trial;
  return trial.hlts.map((hlt, index): Cell => {
    const method = { algorithm, hlt, secure };
    if ("refusal" in study) return { ...method, source: "not applicable", reason: study.refusal };
    // The unit costs are those of the paper's set, and say nothing about our own parameters.
    const modelled = secure ? undefined : modelledSeconds(study.tallies[index], units);
    const known = {
      ...method,
      modelledSeconds: modelled,
      operations: study.cost.operations.actual,
      keys: study.cost.keys,
    };
    if ("reason" in outcome) {
      const { reason, failed } = outcome;
      if (failed || modelled === undefined) return { ...known, source: failed ? "failed" : "not applicable", reason };
      return { ...known, source: "modelled", reason, seconds: modelled };
    }
    const { timings, restSeconds, ...process } = outcome;
    const hltShare = restSeconds && 1 - restSeconds / timings[index].seconds;
    return { ...known, source: "measured", ...timings[index], ...process, hltShare };
  });
}

export function cellFor({ cells }: BenchmarkResult, algorithm: Algorithm, hlt?: Hlt, secure = false): Cell {
  return cells.find((cell) => cell.algorithm === algorithm && cell.hlt === hlt && cell.secure === secure) as Cell;
}
