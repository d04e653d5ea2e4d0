import { droppedTo, expandedBytes, toScale } from "@fame/ckks/internal";
import { FameError } from "@fame/math";
import { type EncryptedMatrix, wrapMatrix } from "../encrypted/encrypted-matrix.ts";
import { checkKind, checkSameKeygen, type Provenance, provenanceOf } from "../encrypted/items.ts";
import { type EvalKey, unwrapKey } from "../keys/keys.ts";
import { toCkksLevel } from "../keys/profile.ts";
import { checkOptions } from "../options.ts";
import type { PlannedMatrix } from "../planner/operations/planned-matrix.ts";
import { checkMemory } from "../resources.ts";
import type { Executor } from "../runtime/executor.ts";
import { keyLevels, peakMemory, planWork, programNodesOf } from "../runtime/plan.ts";
import { Progress, WORK_OPTIONS, type WorkOptions } from "../runtime/progress.ts";
import { runPlan } from "../runtime/run-plan.ts";

/** Options that hand an operation's programs to another machine, such as the simulated accelerator. */
export interface Delegation extends WorkOptions {
  readonly executor?: Executor;
}

export function checkEvalKey(key: unknown): asserts key is EvalKey {
  checkKind(key, "The key for computing", "evaluation-key");
}

/** An operation that the planner has accepted, from its operands' metadata alone. Only the key is still to be checked. */
export class PlannedOperation {
  readonly #result: PlannedMatrix;
  readonly #provenance: Provenance;

  constructor(result: PlannedMatrix, provenance: Provenance) {
    this.#result = result;
    this.#provenance = provenance;
  }

  /** Refuses a key that cannot serve. Its header is enough, so a large key need not be read first. */
  checkKey(key: Provenance): void {
    checkSameKeygen(this.#provenance, key);
  }

  async run(key: EvalKey | undefined, options: Delegation = {}): Promise<EncryptedMatrix> {
    const { node, metadata } = this.#result;
    if (key !== undefined) {
      checkEvalKey(key);
      this.checkKey(provenanceOf(key, "the evaluation key"));
    } else if (keyLevels(programNodesOf(node)).size > 0) {
      throw new FameError(
        "missing-key",
        "This sum must first repeat a row vector or transpose an operand, which needs the evaluation key. Pass it too (--key eval.key).",
      );
    }
    const keys = key && unwrapKey(key).key;
    const keyBytes = keys ? expandedBytes(keys.parameters, keys.all) : 0;
    checkMemory(peakMemory(node, keyBytes), "This operation", "Split the matrices into blocks.");
    checkOptions(options, WORK_OPTIONS, ["executor"]);

    const progress = new Progress(options, planWork(node));
    const computed = await runPlan(node, keys, progress, options.executor);
    progress.finish();
    // The plan may have dropped levels or changed the scale with no work, so the ciphertexts are labelled to match.
    const ckksLevel = toCkksLevel(metadata.profile, metadata.level);
    const scale = toScale(metadata.scale);
    return wrapMatrix({ metadata, ciphertexts: computed.map((each) => droppedTo(each, ckksLevel, scale)) });
  }
}
