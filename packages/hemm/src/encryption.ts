import { type Ciphertext, decrypt as decryptTile } from "@fame/ckks";
import { decodeUnchecked, Encoder, recordEncryption, toScale, Workspace } from "@fame/ckks/internal";
import { FameError, Store } from "@fame/math/internal";
import { pack, unpackInto } from "./algorithms/layout.ts";
import { TAIL } from "./analysis/tail.ts";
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
import { roleFor } from "./tracking/roles.ts";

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
  const tiles: Ciphertext[] = [];
  while (tiles.length < count) {
    const encoder = new Encoder(parameters, workspace.batch, target, new Store(parameters.q.length, parameters.n));
    const value = recordEncryption(
      workspace,
      encoder.whole({ real: pack(layout, matrix, tiles.length, magnitude) }),
      inner,
    );
    tiles.push(workspace.keep(value, layout.slots, store));
    workspace.release(value);
    await workspace.batch.runInSlices(() => pacer.report(0));
    await pacer.advance(1);
  }
  workspace.close();
  return pacer.finish(new EncryptedMatrix(facts, tiles));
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
  for (const [index, tile] of tiles.entries()) {
    const { real, imaginary } = decodeUnchecked(decryptTile(tile, insideOf(key).key));
    // The imaginary parts are known to be zero, so they test the ciphertext, the key and the error model at once.
    const limit = 2 * TAIL * facts.errors.imaginary;
    if (!imaginary.every((x) => Math.abs(x) <= limit)) {
      throw new FameError(
        "damaged-file",
        "The matrix does not decrypt to real numbers within its error bound, so it was altered or computed with altered keys. Compute it again.",
      );
    }
    unpackInto(stored, layoutOf(facts.suite, facts.role), index, real, facts.magnitude);
    await pacer.advance(1);
  }
  return pacer.finish({ ...(facts.transposed ? transposed(stored) : stored), errorBound: matrix.errorBound });
}
