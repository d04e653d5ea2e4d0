import { FameError } from "@fame/math";
import { contentsOf, type EncryptedMatrix } from "../encrypted-matrix.ts";
import type { EvalKey } from "../keys/keys.ts";
import { checkKind, checkSameKeygen, type Item, isItem } from "../kinds.ts";
import { type Matrix, type MatrixLike, type Size, sizeText, toMatrix } from "../matrix.ts";
import { visibleSize } from "../tracking/facts.ts";
import type { Factor } from "./factors.ts";
import { existing, type Job } from "./job.ts";
import { toPlain } from "./plain.ts";

/** An encrypted matrix or a plaintext one. Of two operands, at least one is encrypted. */
export type Operand = EncryptedMatrix | MatrixLike;

export type Checked = Job | Matrix;

export const isJob = (operand: Checked): operand is Job => "facts" in operand;
export const sizeOf = (operand: Checked): Size => (isJob(operand) ? visibleSize(operand.facts) : operand);

/** Checks kinds and fingerprints, and copies plaintext operands. */
export function accept(operands: readonly Operand[], key: EvalKey | undefined, keyRequired: boolean): Checked[] {
  const names = operands.length === 1 ? ["the operand"] : ["the left operand", "the right operand"];
  const items: [string, Item][] = [];
  const lastChance = operands.length - 1;
  const accepted = operands.map((operand, i) => {
    if (!isItem(operand) && !(operand instanceof Promise) && (i < lastChance || items.length > 0))
      return toMatrix(operand);
    checkKind(
      operand,
      isItem(operand) || operand instanceof Promise ? `T${names[i].slice(1)}` : "At least one operand",
      "ciphertext",
    );
    items.push([names[i], operand]);
    return existing(contentsOf(operand).facts, contentsOf(operand).tiles);
  });
  if (keyRequired || key !== undefined) {
    checkKind(key, "The key for computing", "evaluation-key");
    items.push(["the evaluation key", key]);
  }
  checkSameKeygen(...items);
  return accepted;
}

/** As `accept`, for a matrix product. */
export function acceptFactors(a: Operand, b: Operand, key: EvalKey): [Factor, Factor] {
  const [x, y] = accept([a, b], key, true);
  const [left, right] = [sizeOf(x), sizeOf(y)];
  if (left.cols !== right.rows) {
    throw new FameError(
      "shape-mismatch",
      `The shapes do not match: a ${sizeText(left)} matrix cannot be multiplied by a ${sizeText(right)} one. ` +
        "The left one must have as many columns as the right one has rows. Swap or transpose them.",
    );
  }
  const { suite } = ((isJob(x) ? x : y) as Job).facts;
  return [isJob(x) ? x : toPlain(x, suite), isJob(y) ? y : toPlain(y, suite)];
}
