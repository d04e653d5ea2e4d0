import { type Ciphertext, decrypt as decryptTile } from "@fame/ckks";
import { Dither, decodeUnchecked, Encoder, recordEncryption, toScale, Workspace } from "@fame/ckks/internal";
import { FameError, Store } from "@fame/math/internal";
import { pack, unpackInto } from "./algorithms/layout.ts";
import { contentsOf, EncryptedMatrix } from "./encrypted-matrix.ts";
import { Pacer, WORK_OPTIONS, type WorkOptions } from "./execution/pacer.ts";
import { insideOf, type PublicKey, type SecretKey } from "./keys/keys.ts";
import { layoutOf, tracksNorms } from "./keys/suite.ts";
import { checkKind, checkSameKeygen } from "./kinds.ts";
import { type Matrix, type MatrixLike, sizeText, toMatrix, transposed } from "./matrix.ts";
import { checkOptions } from "./options.ts";
import { checkMemory } from "./resources.ts";
import { boundOf, normOf } from "./tracking/bounds.ts";
import { freshFacts } from "./tracking/facts.ts";
import { lostDigitWarnings, smallColumnWarnings } from "./tracking/lost-digits.ts";
import { roleFor } from "./tracking/roles.ts";
import { checkSlots, UNDERSTATED_ERROR } from "./tracking/slot-checks.ts";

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
  if (input instanceof EncryptedMatrix) throw new FameError("wrong-kind", "This matrix is encrypted already.");
  checkOptions(options, ["bound", "side", ...WORK_OPTIONS]);
  const { bound, side, onProgress, signal } = options;
  const { suite, key: inner } = insideOf(key);
  const { parameters } = suite;
  const matrix = toMatrix(input);
  const role = roleFor(suite, matrix, side);
  const layout = layoutOf(suite, role);
  const count = layout.tileCount(matrix);
  const limbs = 2 * count * parameters.q.length;
  checkMemory(8 * limbs * parameters.n, `The encrypted ${sizeText(matrix)} matrix`, "Split it into blocks.");
  const magnitude = boundOf(matrix, bound);
  // A norm is public, so it is left out where it is of no use or not wanted.
  const norm = tracksNorms(suite) && bound === undefined ? normOf(matrix, magnitude) : undefined;
  const facts = { ...freshFacts(suite, matrix, magnitude, norm), role };

  const pacer = new Pacer({ onProgress, signal }, count);
  const target = { level: parameters.maxLevel, scale: toScale(facts.scale), slots: layout.slots };
  const store = new Store(limbs, parameters.n);
  const workspace = new Workspace(inner);
  const dither = new Dither("input");
  const tiles: Ciphertext[] = [];
  while (tiles.length < count) {
    const encoder = new Encoder(parameters, workspace.batch, target, new Store(parameters.q.length, parameters.n));
    const value = recordEncryption(
      workspace,
      encoder.whole({ real: pack(layout, matrix, tiles.length, magnitude) }, { dither, index: tiles.length }),
      inner,
    );
    tiles.push(workspace.keep(value, layout.slots, store));
    workspace.release(value);
    await workspace.batch.runInSlices(() => pacer.report(0));
    await pacer.advance(1);
  }
  workspace.close();
  return pacer.finish(new EncryptedMatrix(facts, tiles, smallColumnWarnings(matrix, magnitude, suite.precision)));
}

export async function decrypt(
  matrix: EncryptedMatrix,
  key: SecretKey,
  options: WorkOptions = {},
): Promise<DecryptedMatrix> {
  checkKind(matrix, "What is decrypted", "ciphertext");
  checkKind(key, "The key for decrypting", "secret-key");
  checkSameKeygen(["the matrix", matrix], ["the secret key", key]);
  const { facts, tiles } = contentsOf(matrix);
  const stored = { rows: facts.rows, cols: facts.cols, data: new Float64Array(facts.rows * facts.cols) };
  const pacer = new Pacer(options, tiles.length);
  const layout = layoutOf(facts.suite, facts.role);
  let isWithinBound = true;
  for (const [index, tile] of tiles.entries()) {
    const slots = decodeUnchecked(decryptTile(tile, insideOf(key).key));
    if (!checkSlots(slots, layout, facts, index)) isWithinBound = false;
    unpackInto(stored, layout, index, slots.real, facts.magnitude);
    await pacer.advance(1);
  }
  const { errorBound } = matrix;
  const result = facts.transposed ? transposed(stored) : stored;
  const warnings = [...(isWithinBound ? [] : [UNDERSTATED_ERROR]), ...lostDigitWarnings(result, errorBound)];
  return pacer.finish({ ...result, errorBound, warnings });
}
