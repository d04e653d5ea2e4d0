import { FameError, invalidArgument } from "@fame/math/internal";
import type { EncryptedMatrix } from "../encrypted-matrix.ts";
import type { WorkOptions } from "../execution/pacer.ts";
import type { EvalKey } from "../keys/keys.ts";
import { sizeText, transposed } from "../matrix.ts";
import { requireSameLayout } from "../tracking/roles.ts";
import { accept, acceptFactors, type Checked, isJob, type Operand, sizeOf } from "./accept.ts";
import { planEntryProduct, planPlainEntryProduct } from "./entry-product.ts";
import type { Job } from "./job.ts";
import { alike, planTranspose } from "./orientation.ts";
import { perform } from "./perform.ts";
import { type Plain, toPlain } from "./plain.ts";
import { planProduct } from "./product.ts";
import { planScalarProduct } from "./scaling.ts";
import { encryptedTerm, plainTerm, planBroadcast, planSum } from "./sum.ts";

export type { Operand };

/** Brings two operands to one size and one way round: an encrypted one, and the other. A single row is repeated. */
function matched(operands: readonly Checked[], operation: string): [Job, Job | Plain] {
  const [a, b] = operands.map(sizeOf);
  const rows = Math.max(a.rows, b.rows);
  if (a.cols !== b.cols || (a.rows !== b.rows && Math.min(a.rows, b.rows) > 1)) {
    throw new FameError(
      "shape-mismatch",
      `The shapes do not match: ${operation} of a ${sizeText(a)} matrix and a ${sizeText(b)} one. ` +
        "They must be the same, or one must be a single row with as many columns.",
    );
  }
  const [first, second] = isJob(operands[0]) ? operands : operands.toReversed();
  const repeated = (job: Job): Job => (sizeOf(job).rows < rows ? planBroadcast(job, rows) : job);
  const job = repeated(first as Job);
  if (isJob(second)) {
    const other = repeated(second);
    requireSameLayout(job.facts, other.facts, operation);
    return alike(job, other, operation);
  }
  const whole = { rows, cols: a.cols, data: new Float64Array(rows * a.cols) };
  for (let at = 0; at < whole.data.length; at += second.data.length) whole.data.set(second.data, at);
  return [job, toPlain(job.facts.transposed ? transposed(whole) : whole, job.facts.suite)];
}

function sumOf(operands: readonly Checked[], operation: string): Job {
  const [a, b] = matched(operands, operation);
  return planSum(encryptedTerm(a), "facts" in b ? encryptedTerm(b) : plainTerm(b, a.facts));
}

/** The matrix product. It takes two levels, which is one of the keys' `products`; with a plaintext operand, one level. */
export async function multiply(
  a: Operand,
  b: Operand,
  key: EvalKey,
  options: WorkOptions = {},
): Promise<EncryptedMatrix> {
  return perform(planProduct(...acceptFactors(a, b, key)), key, options);
}

/** The entry-wise product. It takes one level. A single row is applied to every row of the other operand. */
export async function multiplyEntries(
  a: Operand,
  b: Operand,
  key: EvalKey,
  options: WorkOptions = {},
): Promise<EncryptedMatrix> {
  const [x, y] = matched(accept([a, b], key, true), "the entry-wise product");
  return perform("facts" in y ? planEntryProduct(x, y) : planPlainEntryProduct(x, y), key, options);
}

/** Every entry times a number. It takes no level and no key. */
export async function multiplyScalar(
  a: EncryptedMatrix,
  factor: number,
  options: WorkOptions = {},
): Promise<EncryptedMatrix> {
  const [job] = accept([a], undefined, false);
  if (!Number.isFinite(factor)) throw invalidArgument("The factor", "a finite number", factor);
  return perform(planScalarProduct(job as Job, factor), undefined, options);
}

/**
 * The sum. A single row, such as a bias, is added to every row of the other operand. The key is needed only to repeat
 * an encrypted row, or where just one operand is a transpose that had no level to spare.
 */
export async function add(a: Operand, b: Operand, key?: EvalKey, options: WorkOptions = {}): Promise<EncryptedMatrix> {
  return perform(sumOf(accept([a, b], key, false), "the sum"), key, options);
}

/** a - b, as `add`. */
export async function subtract(
  a: Operand,
  b: Operand,
  key?: EvalKey,
  options: WorkOptions = {},
): Promise<EncryptedMatrix> {
  const [x, y] = accept([a, b], key, false);
  const negated = isJob(y) ? planScalarProduct(y, -1) : { ...y, data: y.data.map((entry) => -entry) };
  return perform(sumOf([x, negated], "the difference"), key, options);
}

/** The transpose. It takes the keys' spare level if that is still there, and otherwise waits until it is needed. */
export async function transpose(a: EncryptedMatrix, key: EvalKey, options: WorkOptions = {}): Promise<EncryptedMatrix> {
  return perform(planTranspose(accept([a], key, true)[0] as Job), key, options);
}
