import { generateKeyPair } from "@fame/ckks";
import { expandedBytes, type KeyEntry, recordEvaluationKeys } from "@fame/ckks/internal";
import { Batch } from "@fame/math/internal";
import { type EvalKey, type PublicKey, type SecretKey, wrapKey } from "../keys/keys.ts";
import type { KeyProfile } from "../keys/profile.ts";
import { generalSwitchingKeys, switchingKeysOf } from "../planner/parameters/switching-keys.ts";
import { checkMemory } from "../resources.ts";
import { Progress, WORK_OPTIONS, type WorkOptions } from "../runtime/progress.ts";
import { isJob, type JobOptions, planJobOptions } from "./job.ts";
import { chooseProfile, type KeyOptions } from "./key-options.ts";

export interface Keys {
  readonly secretKey: SecretKey;
  readonly publicKey: PublicKey;
  readonly evalKey: EvalKey;
}

const SMALLER_KEYS = "Lower products (--products) or precision (--precision).";
const FEWER_KEYS = "This HLT needs a key for every diagonal. Use a smaller shape, or the default algorithm.";
const SMALLER_JOB = "Loosen the tolerance (--tolerance), or compute the expression in parts.";

/** The keys that some options ask for, and what to do if they do not fit in memory. */
function chooseKeys(options: KeyOptions | JobOptions): { profile: KeyProfile; entries: KeyEntry[]; cure: string } {
  if (isJob(options)) {
    const { profile, result } = planJobOptions(options, WORK_OPTIONS);
    return { profile, entries: switchingKeysOf(result), cure: SMALLER_JOB };
  }
  const profile = chooseProfile(options, WORK_OPTIONS);
  const cure = profile.hlt && profile.hlt !== "bsgs" ? FEWER_KEYS : SMALLER_KEYS;
  return { profile, entries: generalSwitchingKeys(profile), cure };
}

/**
 * Makes a set of keys, with the smallest 128-bit parameters that serve. For a job they hold only what it uses.
 * Otherwise they serve every shape and operation, for so many products at a precision.
 */
export async function generateKeys(options: (KeyOptions | JobOptions) & WorkOptions = {}): Promise<Keys> {
  const { profile, entries, cure } = chooseKeys(options);
  const { parameters } = profile;
  checkMemory(expandedBytes(parameters, entries), `The ${entries.length} evaluation keys`, cure);

  const progress = new Progress(options, entries.length);
  const { secretKey, publicKey } = generateKeyPair(parameters);
  const batch = new Batch(parameters.ring);
  const generation = recordEvaluationKeys(batch, secretKey, entries);
  let next = generation.next();
  while (!next.done) {
    await batch.runInSlices(() => progress.report(0));
    await progress.advance(1);
    next = generation.next();
  }
  progress.finish();
  return {
    secretKey: wrapKey("secret-key", profile, secretKey),
    publicKey: wrapKey("public-key", profile, publicKey),
    evalKey: wrapKey("evaluation-key", profile, next.value),
  };
}
