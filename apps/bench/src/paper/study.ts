import { type CostModel, costModel, FameError, plan } from "@fame/hemm";
import { chooseSuite, instructionsOf, primeLevel, productLevel } from "@fame/hemm/internal";
import { keyOptionsOf, type Trial } from "./benchmarks.ts";
import { type ByDepth, tally } from "./model.ts";
import { withHlt } from "./variants.ts";

/** What a trial would take, worked out from its program with no key. */
export interface Study {
  readonly cost: CostModel;
  readonly masks: number;
  readonly peakMemoryBytes: number;
  /** For each of the trial's HLTs. */
  readonly tallies: readonly ByDepth[];
}

/** The algorithm does not take the shape, or not within the set's ring. */
export interface Refused {
  readonly refusal: string;
}

export function studyOf(trial: Trial): Study | Refused {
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
      tallies: trial.hlts.map((hlt) => tally(withHlt(program, hlt), start)),
    };
  } catch (error) {
    if (error instanceof FameError && ["shape-mismatch", "too-large"].includes(error.code))
      return { refusal: error.message };
    throw error;
  }
}
