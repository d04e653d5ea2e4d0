import { decrypt as decryptCiphertext } from "@fame/ckks";
import { decodeUnchecked, toScale } from "@fame/ckks/internal";
import { FameError } from "@fame/math";
import { layoutOf } from "../encodings/index.ts";
import { pack, unpackInto } from "../encodings/layout.ts";
import { type EncryptedMatrix, isEncryptedMatrix, unwrapMatrix, wrapMatrix } from "../encrypted/encrypted-matrix.ts";
import { checkKind, checkSameKeygen, provenanceOf } from "../encrypted/items.ts";
import { type PublicKey, type SecretKey, unwrapKey } from "../keys/keys.ts";
import { toCkksLevel } from "../keys/profile.ts";
import { type Matrix, type MatrixLike, sizeText, transposeMatrix } from "../matrix.ts";
import { toMatrix } from "../matrix-input.ts";
import { checkOptions } from "../options.ts";
import { boundOf, spectralNormOf } from "../planner/errors/bounds.ts";
import { lostDigitWarnings, smallColumnWarnings } from "../planner/errors/lost-digits.ts";
import { checkSlots, UNDERSTATED_ERROR } from "../planner/errors/slot-checks.ts";
import { freshMetadata, tracksNorms } from "../planner/operations/fresh.ts";
import { matrixBytes } from "../planner/operations/planned-matrix.ts";
import { chooseRole } from "../planner/operations/roles.ts";
import { checkMemory } from "../resources.ts";
import { encryptSlots } from "../runtime/encryption.ts";
import { Progress, WORK_OPTIONS, type WorkOptions } from "../runtime/progress.ts";

export interface EncryptOptions extends WorkOptions {
  /** A limit on the size of the entries, in place of one taken from the data. The bound is public either way. */
  readonly bound?: number;
  /**
   * Which operand of the product this is. The baselines lay the two out differently, and need it where the size does not
   * tell. Other algorithms ignore it.
   */
  readonly side?: "left" | "right";
}

/** Raw values: the digits below `errorBound` are noise, which can reveal the key to whoever also has the ciphertext. */
export interface DecryptedMatrix extends Matrix {
  /** Every entry is within this of the exact result. */
  readonly errorBound: number;
  /** Names what has no significant digit, and says what to do. Empty for an ordinary result. */
  readonly warnings: readonly string[];
}

export async function encrypt(
  input: MatrixLike,
  key: PublicKey | SecretKey,
  options: EncryptOptions = {},
): Promise<EncryptedMatrix> {
  checkKind(key, "The key for encrypting", "public-key", "secret-key");
  if (isEncryptedMatrix(input)) throw new FameError("wrong-kind", "This matrix is encrypted already.");
  checkOptions(options, ["bound", "side", ...WORK_OPTIONS]);
  const { profile, key: ckksKey } = unwrapKey(key);
  const matrix = toMatrix(input);
  const role = chooseRole(profile, matrix, options.side);
  const magnitude = boundOf(matrix, options.bound);
  // A norm is public, so it is left out where it is of no use or not wanted.
  const norm = tracksNorms(profile) && options.bound === undefined ? spectralNormOf(matrix, magnitude) : undefined;
  const metadata = freshMetadata(profile, { ...matrix, magnitude, norm, role });
  checkMemory(matrixBytes(metadata), `The encrypted ${sizeText(matrix)} matrix`, "Split it into blocks.");

  const layout = layoutOf(metadata);
  const count = layout.ciphertextCount(matrix);
  const target = { level: toCkksLevel(profile, metadata.level), scale: toScale(metadata.scale), slots: layout.slots };
  const progress = new Progress(options, count);
  const slotsOf = (index: number): Float64Array => pack(layout, matrix, index, magnitude);
  const ciphertexts = await encryptSlots(ckksKey, target, count, slotsOf, progress);
  progress.finish();
  return wrapMatrix({ metadata, ciphertexts }, smallColumnWarnings(matrix, magnitude, profile.precision));
}

export async function decrypt(
  matrix: EncryptedMatrix,
  key: SecretKey,
  options: WorkOptions = {},
): Promise<DecryptedMatrix> {
  checkKind(matrix, "What is decrypted", "ciphertext");
  checkKind(key, "The key for decrypting", "secret-key");
  checkSameKeygen(provenanceOf(matrix, "the matrix"), provenanceOf(key, "the secret key"));
  checkOptions(options, WORK_OPTIONS);
  const { metadata, ciphertexts } = unwrapMatrix(matrix);
  const { rows, cols } = metadata;
  const stored = { rows, cols, data: new Float64Array(rows * cols) };
  const progress = new Progress(options, ciphertexts.length);
  let isWithinBound = true;
  for (const [index, ciphertext] of ciphertexts.entries()) {
    const slots = decodeUnchecked(decryptCiphertext(ciphertext, unwrapKey(key).key));
    const passes = checkSlots(slots, metadata, index);
    isWithinBound &&= passes;
    unpackInto(stored, layoutOf(metadata), index, slots.real, metadata.magnitude);
    await progress.advance(1);
  }
  progress.finish();
  const { errorBound } = matrix;
  const result = metadata.transposed ? transposeMatrix(stored) : stored;
  const warnings = [...(isWithinBound ? [] : [UNDERSTATED_ERROR]), ...lostDigitWarnings(result, errorBound)];
  return { ...result, errorBound, warnings };
}
