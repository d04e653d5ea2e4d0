import { type CostModel, costModel, FameError, plan } from "@fame/hemm";
import { chooseProfile, encodingFor, instructionsOf, productLevel, toCkksLevel } from "@fame/hemm/internal";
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
    const profile = chooseProfile(options);
    const program = encodingFor(profile).product({ shape: trial.benchmark.shape });
    const start = profile.parameters.maxLevel - toCkksLevel(profile, productLevel(profile));
    const maps = instructionsOf(program).flatMap((each) => (each.op === "transform" ? each.maps : []));
    return {
      cost: costModel(options),
      masks: [...new Map(maps.map((map) => [map.id, map])).values()].reduce(
        (sum, { offsets }) => sum + offsets.length,
        0,
      ),
      peakMemoryBytes: plan(options).peakMemoryBytes,
      operationCounts: trial.hlts.map((hlt) => countOperations(withHlt(program, hlt), start)),
    };
  } catch (error) {
    if (error instanceof FameError && ["shape-mismatch", "too-large"].includes(error.code))
      return { refusal: error.message };
    throw error;
  }
}
