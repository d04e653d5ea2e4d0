import type { Ciphertext, PublicKey, SecretKey } from "@fame/ckks";
import { Dither, Encoder, type EncodingTarget, recordEncryption, Workspace } from "@fame/ckks/internal";
import { Store } from "@fame/math/internal";
import type { Progress } from "./progress.ts";

/** `count` fresh ciphertexts, each of the slots that `slotsOf` gives. Progress advances by 1 for each. */
export async function encryptSlots(
  key: PublicKey | SecretKey,
  target: EncodingTarget,
  count: number,
  slotsOf: (index: number) => Float64Array,
  progress: Progress,
): Promise<Ciphertext[]> {
  const { parameters } = key;
  const primeCount = target.level + 1;
  const store = new Store(2 * count * primeCount, parameters.n);
  const workspace = new Workspace(key);
  const dither = new Dither("input");
  const ciphertexts: Ciphertext[] = [];
  for (let index = 0; index < count; index++) {
    const encoder = new Encoder(parameters, workspace.batch, target, new Store(primeCount, parameters.n));
    const plaintext = encoder.encodeWithFullLimbs({ real: slotsOf(index) }, { dither, index });
    const value = recordEncryption(workspace, plaintext, key);
    ciphertexts.push(workspace.keep(value, target.slots, store));
    workspace.release(value);
    await workspace.batch.runInSlices(() => progress.report(0));
    await progress.advance(1);
  }
  workspace.close();
  return ciphertexts;
}
