import { generateKeyPair } from "@fame/ckks";
import { expandedBytes, recordEvaluationKeys } from "@fame/ckks/internal";
import { Batch } from "@fame/math/internal";
import { Pacer, WORK_OPTIONS, type WorkOptions } from "../execution/pacer.ts";
import { checkMemory } from "../resources.ts";
import { chooseSuite, type KeyOptions } from "./choose.ts";
import { inventoryOf } from "./inventory.ts";
import { type EvalKey, type PublicKey, type SecretKey, wrapKey } from "./keys.ts";

export interface Keys {
  readonly secretKey: SecretKey;
  readonly publicKey: PublicKey;
  readonly evalKey: EvalKey;
}

const SMALLER_KEYS = "Lower products (--products) or precision (--precision).";
const FEWER_KEYS = "This HLT needs a key for every diagonal. Use a smaller shape, or the default algorithm.";

/** Makes a set of keys, with the smallest 128-bit parameters that give the products and the precision. */
export async function generateKeys(options: KeyOptions & WorkOptions = {}): Promise<Keys> {
  const suite = chooseSuite(options, WORK_OPTIONS);
  const entries = inventoryOf(suite);
  const cure = suite.hlt && suite.hlt !== "bsgs" ? FEWER_KEYS : SMALLER_KEYS;
  checkMemory(expandedBytes(suite.parameters, entries), `The ${entries.length} evaluation keys`, cure);
  const pacer = new Pacer({ onProgress: options.onProgress, signal: options.signal }, entries.length);
  const { secretKey, publicKey } = generateKeyPair(suite.parameters);
  const batch = new Batch(suite.parameters.ring);
  const steps = recordEvaluationKeys(batch, secretKey, entries);
  let step = steps.next();
  for (; !step.done; step = steps.next()) {
    await batch.runInSlices(() => pacer.report(0));
    await pacer.advance(1);
  }
  return pacer.finish({
    secretKey: wrapKey("secret-key", suite, secretKey),
    publicKey: wrapKey("public-key", suite, publicKey),
    evalKey: wrapKey("evaluation-key", suite, step.value),
  });
}
