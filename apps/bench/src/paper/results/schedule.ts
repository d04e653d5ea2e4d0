import { figure } from "../../format.ts";
import { sum } from "../../statistics.ts";
import type { TrialAnalysis } from "../analysis.ts";
import type { Trial } from "../benchmarks.ts";
import { modelledSeconds, type UnitCosts } from "../model.ts";
import type { SetName } from "../published.ts";

export interface Limits {
  readonly full: boolean;
  /** The time for the products at Set-B and Set-C together. */
  readonly budgetSeconds: number;
  readonly memoryBytes: number;
}

export interface Candidate {
  readonly trial: Trial;
  readonly analysis: TrialAnalysis;
  readonly expectedSeconds: number;
}

/** A trial with its expected time: the keys, the masks, one product to warm up and one for each HLT. */
export function candidateOf(trial: Trial, analysis: TrialAnalysis, units: UnitCosts): Candidate {
  const { operationCounts, cost, masks } = analysis;
  const productSeconds = operationCounts.map((counts) => modelledSeconds(counts, units));
  const setUpSeconds = cost.keys.count * units.key + masks * units.mask;
  return { trial, analysis, expectedSeconds: setUpSeconds + productSeconds[0] + sum(productSeconds) };
}

/** Whether a trial needs `--full`. Set-A, and our own parameters, are measured in every run. */
export function isOptional({ benchmark, secure }: Trial): boolean {
  return benchmark.set !== "A" && !secure;
}

/** Why a trial cannot run, whatever time is left. */
export function whyCannotRun({ trial, analysis }: Candidate, { full, memoryBytes }: Limits): string | undefined {
  if (analysis.peakMemoryBytes > memoryBytes) return `needs ${figure(analysis.peakMemoryBytes / 1e9)} GB of memory`;
  return isOptional(trial) && !full ? "needs --full" : undefined;
}

/**
 * The next trial: of those that fit the budget, the one that leaves its set with the least time used. That shares the
 * budget between the two sets.
 */
export function chooseNext(
  waiting: readonly Candidate[],
  spent: ReadonlyMap<SetName, number>,
  budgetSeconds: number,
): Candidate | undefined {
  const secondsLeft = budgetSeconds - sum(spent.values());
  const spentOnSet = ({ trial }: Candidate): number => spent.get(trial.benchmark.set) ?? 0;
  return waiting
    .filter(({ expectedSeconds }) => expectedSeconds <= secondsLeft)
    .sort((a, b) => spentOnSet(a) + a.expectedSeconds - spentOnSet(b) - b.expectedSeconds)[0];
}
