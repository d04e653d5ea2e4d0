/** What the other FAME packages build on: recorded operations, noise and files. It may change in any release. */
export { checkInteger } from "@fame/math/internal";
export { add, multiplyByI, multiplyGrid, multiplyInteger, multiplyPlainGrid } from "./circuit/arithmetic.ts";
export { moHlt, plainHlt } from "./circuit/hlt.ts";
export { dedicateMemory } from "./circuit/kept-pool.ts";
export { switchHoisted, switchRaised } from "./circuit/key-switch.ts";
export { rescale } from "./circuit/mod-down.ts";
export { type Value, Workspace } from "./circuit/workspace.ts";
export { decodeUnchecked } from "./encoding/decoder.ts";
export { Dither, type DitherPlace } from "./encoding/dither.ts";
export { Encoder, type Target } from "./encoding/encoder.ts";
export { recordEncryption } from "./encryption.ts";
export { damaged, FORMAT_VERSION, type Parser } from "./format/container.ts";
export {
  type Contents,
  fileBytes,
  type Outline,
  openFile,
  outlineOf,
  writeContents,
} from "./format/contents.ts";
export { joinChunks, parseBytes, parseStream } from "./format/drivers.ts";
export type { Fields } from "./format/header.ts";
export { droppedTo } from "./format/packed-ciphertext.ts";
export { refuseTextCopy } from "./format/text-copy.ts";
export { conjugationElement, RELINEARIZATION, rotationElement } from "./galois.ts";
export { keyEntries, recordEvaluationKeys } from "./keys/evaluation-keys.ts";
export { expandedBytes, type KeyEntry } from "./keys/switching-key.ts";
export { recordTransformEncoding } from "./linear-transform.ts";
export { noiseModel } from "./noise.ts";
export { modulusAt, range } from "./parameters.ts";
export { scaleProduct, toScale } from "./scale.ts";
export { checkSameKey, type Keyed } from "./texts.ts";
export { planTransform, type TransformPlan } from "./transform-plan.ts";
