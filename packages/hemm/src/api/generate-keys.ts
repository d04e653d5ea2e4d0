import { generateKeyPair } from "@fame/ckks";
import { expandedBytes, recordEvaluationKeys } from "@fame/ckks/internal";
import { Batch } from "@fame/math/internal";
import { type EvalKey, type PublicKey, type SecretKey, wrapKey } from "../keys/keys.ts";
import { generalSwitchingKeys } from "../planner/parameters/switching-keys.ts";
import { checkMemory } from "../resources.ts";
import { Progress, WORK_OPTIONS, type WorkOptions } from "../runtime/progress.ts";
import { chooseProfile, type KeyOptions } from "./key-options.ts";

export interface Keys {
  readonly secretKey: SecretKey;
  readonly publicKey: PublicKey;
  readonly evalKey: EvalKey;
}

const SMALLER_KEYS = "Lower products (--products) or precision (--precision).";
const FEWER_KEYS = "This HLT needs a key for every diagonal. Use a smaller shape, or the default algorithm.";

/** Makes a set of keys, with the smallest 128-bit parameters that give the products and the precision. */
export async function generateKeys(options: KeyOptions & WorkOptions = {}): Promise<Keys> {
  const profile = chooseProfile(options, WORK_OPTIONS);
  const { parameters, hlt } = profile;
  const entries = generalSwitchingKeys(profile);
  const cure = hlt && hlt !== "bsgs" ? FEWER_KEYS : SMALLER_KEYS;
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
