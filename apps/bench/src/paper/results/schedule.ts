import { figure } from "../../format.ts";
import type { Trial } from "../benchmarks.ts";
import { modelledSeconds, type UnitCosts } from "../model.ts";
import type { SetName } from "../published.ts";
import type { Study } from "../study.ts";

export interface Limits {
  readonly full: boolean;
  /** For the products at Set-B and Set-C together. */
  readonly budgetSeconds: number;
  readonly memoryBytes: number;
}

export interface Candidate {
  readonly trial: Trial;
  readonly study: Study;
  readonly expectedSeconds: number;
}

/** The keys, the masks, one product to warm up and one for each HLT. */
export function candidateOf(trial: Trial, study: Study, units: UnitCosts): Candidate {
  const products = [study.tallies[0], ...study.tallies].reduce((sum, each) => sum + modelledSeconds(each, units), 0);
  return { trial, study, expectedSeconds: study.cost.keys.count * units.key + study.masks * units.mask + products };
}

/** Set-A, and our own parameters, are measured in every run. */
export function isOptional({ benchmark, secure }: Trial): boolean {
  return benchmark.set !== "A" && !secure;
}

/** Why a trial cannot run, whatever time is left. */
export function obstacleTo({ trial, study }: Candidate, { full, memoryBytes }: Limits): string | undefined {
  if (study.peakMemoryBytes > memoryBytes) return `needs ${figure(study.peakMemoryBytes / 1e9)} GB of memory`;
  return isOptional(trial) && !full ? "needs --full" : undefined;
}

/** Of the trials that fit in what is left, the one that leaves its set with the least time used. So both sets get some. */
export function nextOf(
  waiting: readonly Candidate[],
  spent: ReadonlyMap<SetName, number>,
  budgetSeconds: number,
): Candidate | undefined {
  const left = budgetSeconds - [...spent.values()].reduce((a, b) => a + b, 0);
  const had = ({ trial }: Candidate): number => spent.get(trial.benchmark.set) ?? 0;
  return waiting
    .filter(({ expectedSeconds }) => expectedSeconds <= left)
    .sort((a, b) => had(a) + a.expectedSeconds - had(b) - b.expectedSeconds)[0];
}
