import { type CostModel, costModel, FameError, plan } from "@fame/hemm";
import { chooseSuite, instructionsOf, primeLevel, productLevel } from "@fame/hemm/internal";
import { keyOptionsOf, type Trial } from "./benchmarks.ts";
import { type ByDepth, countOperations } from "./model.ts";
import { withHlt } from "./variants.ts";

/** What a trial would take, worked out from its program with no key. */
export interface TrialAnalysis {
  readonly cost: CostModel;
  readonly masks: number;
  readonly peakMemoryBytes: number;
  /** The operations that a product takes, with each of the trial's HLTs. */
  readonly operationCounts: readonly ByDepth[];
}

/** The algorithm does not take the shape, or not within the set's ring. */
export interface Refused {
  readonly refusal: string;
}

export function analyseTrial(trial: Trial): TrialAnalysis | Refused {
  const options = keyOptionsOf(trial);
  try {
    const suite = chooseSuite(options);
    const program = suite.algorithm.product(trial.benchmark.shape, Number.MAX_SAFE_INTEGER, suite.hlt);
    const start = suite.parameters.maxLevel - primeLevel(suite, productLevel(suite));
    const maps = instructionsOf(program).flatMap((each) => (each.op === "transform" ? each.maps : []));
    return {
      cost: costModel(options),
      masks: [...new Set(maps)].reduce((sum, { offsets }) => sum + offsets.length, 0),
      peakMemoryBytes: plan(options).peakMemoryBytes,
      operationCounts: trial.hlts.map((hlt) => countOperations(withHlt(program, hlt), start)),
    };
  } catch (error) {
    if (error instanceof FameError && ["shape-mismatch", "too-large"].includes(error.code))
      return { refusal: error.message };
    throw error;
  }
}
