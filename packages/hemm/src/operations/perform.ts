import { expandedBytes } from "@fame/ckks/internal";
import { FameError } from "@fame/math";
import { EncryptedMatrix } from "../encrypted-matrix.ts";
import { Pacer, type WorkOptions } from "../execution/pacer.ts";
import { type EvalKey, insideOf } from "../keys/keys.ts";
import { checkMemory } from "../resources.ts";
import { type Executor, finished, type Job, memoryFor } from "./job.ts";

/** Options that hand an operation's programs to another machine, such as the simulated accelerator. */
export interface Delegation extends WorkOptions {
  readonly executor?: Executor;
}

/** Runs a plan, unless it lacks a key or memory. */
export async function perform(job: Job, key: EvalKey | undefined, options: Delegation): Promise<EncryptedMatrix> {
  if (job.needsKeys && !key) {
    throw new FameError(
      "missing-key",
      "This sum must first repeat a row vector or transpose an operand, which needs the evaluation key. Pass it too (--key eval.key).",
    );
  }
  const keys = key && insideOf(key).key;
  checkMemory(
    memoryFor(job, keys ? expandedBytes(keys.parameters, keys.all) : 0),
    "This operation",
    "Split the matrices into blocks.",
  );
  const pacer = new Pacer(options, job.weight);
  const tiles = await finished(job, { keys, pacer, executor: options.executor });
  return pacer.finish(new EncryptedMatrix(job.facts, tiles));
}
