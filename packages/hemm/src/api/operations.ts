import { invalidArgument } from "@fame/math/internal";
import type { EncryptedMatrix } from "../encrypted/encrypted-matrix.ts";
import type { EvalKey } from "../keys/keys.ts";
import { BINARY_OPERATIONS, type BinaryOperationName } from "../planner/operation.ts";
import type { PlannedMatrix } from "../planner/operations/planned-matrix.ts";
import { planScalarProduct } from "../planner/operations/scaling.ts";
import { planTranspose } from "../planner/operations/transpose.ts";
import type { WorkOptions } from "../runtime/progress.ts";
import { checkOperands, type NamedOperand, nameOperands, type Operand } from "./operands.ts";
import { checkEvalKey, PlannedOperation } from "./run.ts";

/** Plans an operation on two operands. Every refusal but those of the key is made here. */
export function planBinary(operation: BinaryOperationName, named: readonly NamedOperand[]): PlannedOperation {
  const { operands, provenance } = checkOperands(named);
  return new PlannedOperation(BINARY_OPERATIONS[operation](operands[0], operands[1]), provenance);
}

function planUnary(operand: NamedOperand, plan: (matrix: PlannedMatrix) => PlannedMatrix): PlannedOperation {
  const { operands, provenance } = checkOperands([operand]);
  return new PlannedOperation(plan(operands[0] as PlannedMatrix), provenance);
}

export function planTransposeOf(operand: NamedOperand): PlannedOperation {
  return planUnary(operand, planTranspose);
}

function runWithKey(operation: PlannedOperation, key: EvalKey, options: WorkOptions): Promise<EncryptedMatrix> {
  checkEvalKey(key);
  return operation.run(key, options);
}

/** The matrix product. It takes two levels, which is one of the keys' `products`; with a plaintext operand, one level. */
export async function multiply(
  a: Operand,
  b: Operand,
  key: EvalKey,
  options: WorkOptions = {},
): Promise<EncryptedMatrix> {
  return runWithKey(planBinary("multiply", nameOperands(a, b)), key, options);
}

/** The entry-wise product. It takes one level. A single row is applied to every row of the other operand. */
export async function multiplyEntries(
  a: Operand,
  b: Operand,
  key: EvalKey,
  options: WorkOptions = {},
): Promise<EncryptedMatrix> {
  return runWithKey(planBinary("multiplyEntries", nameOperands(a, b)), key, options);
}

/** Every entry times a number. It takes no level and no key. */
export async function multiplyScalar(
  a: EncryptedMatrix,
  factor: number,
  options: WorkOptions = {},
): Promise<EncryptedMatrix> {
  const operation = planUnary({ name: "the operand", value: a }, (matrix) => {
    if (!Number.isFinite(factor)) throw invalidArgument("The factor", "a finite number", factor);
    return planScalarProduct(matrix, factor);
  });
  return operation.run(undefined, options);
}

/**
 * The sum. A single row, such as a bias, is added to every row of the other operand. The key is needed only to repeat
 * an encrypted row, or where just one operand is a transpose that had no level to spare.
 */
export async function add(a: Operand, b: Operand, key?: EvalKey, options: WorkOptions = {}): Promise<EncryptedMatrix> {
  return planBinary("add", nameOperands(a, b)).run(key, options);
}

/** a - b, as `add`. */
export async function subtract(
  a: Operand,
  b: Operand,
  key?: EvalKey,
  options: WorkOptions = {},
): Promise<EncryptedMatrix> {
  return planBinary("subtract", nameOperands(a, b)).run(key, options);
}

/** The transpose. It takes the keys' spare level if that is still there, and otherwise waits until it is needed. */
export async function transpose(a: EncryptedMatrix, key: EvalKey, options: WorkOptions = {}): Promise<EncryptedMatrix> {
  return runWithKey(planTransposeOf({ name: "the operand", value: a }), key, options);
}
