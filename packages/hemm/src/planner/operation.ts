import { visibleSize } from "../encrypted/metadata.ts";
import { type Matrix, transposeMatrix } from "../matrix.ts";
import { planRepeatedRow } from "./operations/broadcast.ts";
import { planEntryProduct, planPlainEntryProduct } from "./operations/entry-product.ts";
import { type PlainOperand, toPlainOperand } from "./operations/plaintext.ts";
import type { PlannedMatrix } from "./operations/planned-matrix.ts";
import { planProduct } from "./operations/product.ts";
import { isPlain, type ProductOperand } from "./operations/product-operands.ts";
import { type NamedSize, shapeMismatch } from "./operations/refusals.ts";
import { requireSameLayout } from "./operations/roles.ts";
import { planScalarProduct } from "./operations/scaling.ts";
import { planPlainSum, planSum } from "./operations/sum.ts";
import { alignOrientations } from "./operations/transpose.ts";

/** A plaintext as the caller gave it. */
export interface NamedMatrix extends Matrix {
  readonly name: string;
}

/** An operand of a binary operation. Of the two, at least one is encrypted. */
export type GivenOperand = PlannedMatrix | NamedMatrix;

const isEncrypted = (operand: GivenOperand): operand is PlannedMatrix => "metadata" in operand;

function sizeOf(operand: GivenOperand): NamedSize {
  return isEncrypted(operand) ? { name: operand.name, ...visibleSize(operand.metadata) } : operand;
}

/** The operands of a matrix product, once their sizes are checked. */
export function productOperands(a: GivenOperand, b: GivenOperand): [ProductOperand, ProductOperand] {
  if (sizeOf(a).cols !== sizeOf(b).rows) {
    const rule = "The left one must have as many columns as the right one has rows. Swap or transpose them.";
    throw shapeMismatch(sizeOf(a), sizeOf(b), rule);
  }
  const { profile } = ([a, b].find(isEncrypted) as PlannedMatrix).metadata;
  const convert = (operand: GivenOperand): ProductOperand =>
    isEncrypted(operand) ? operand : toPlainOperand(operand.name, operand, profile);
  return [convert(a), convert(b)];
}

function repeatPlainRows({ cols, data }: Matrix, rows: number): Matrix {
  const repeated = new Float64Array(rows * cols);
  for (let at = 0; at < repeated.length; at += data.length) repeated.set(data, at);
  return { rows, cols, data: repeated };
}

/** The operands at one size and stored the same way round, with an encrypted one first. A single row is repeated. */
function alignEntries(
  a: GivenOperand,
  b: GivenOperand,
  operation: string,
): [PlannedMatrix, PlannedMatrix | PlainOperand] {
  const sizes = [sizeOf(a), sizeOf(b)];
  const rows = Math.max(sizes[0].rows, sizes[1].rows);
  if (sizes[0].cols !== sizes[1].cols || sizes.some((size) => size.rows !== rows && size.rows !== 1)) {
    const rule = `For ${operation} they must be the same, or one must be a single row with as many columns.`;
    throw shapeMismatch(sizes[0], sizes[1], rule);
  }
  const repeat = (matrix: PlannedMatrix): PlannedMatrix =>
    sizeOf(matrix).rows < rows ? planRepeatedRow(matrix, rows) : matrix;
  const first = repeat(isEncrypted(a) ? a : (b as PlannedMatrix));
  const second = isEncrypted(a) ? b : a;
  if (isEncrypted(second)) {
    const repeated = repeat(second);
    requireSameLayout(first, repeated, operation);
    return alignOrientations(first, repeated, operation);
  }
  const plain = repeatPlainRows(second, rows);
  const { profile, transposed } = first.metadata;
  return [first, toPlainOperand(second.name, transposed ? transposeMatrix(plain) : plain, profile)];
}

function planAddition(a: GivenOperand, b: GivenOperand, operation: string): PlannedMatrix {
  const [first, second] = alignEntries(a, b, operation);
  return isPlain(second) ? planPlainSum(first, second) : planSum(first, second);
}

function negate(operand: GivenOperand): GivenOperand {
  return isEncrypted(operand) ? planScalarProduct(operand, -1) : { ...operand, data: operand.data.map((x) => -x) };
}

export type BinaryOperationName = "multiply" | "multiplyEntries" | "add" | "subtract";

export const BINARY_OPERATIONS: Readonly<
  Record<BinaryOperationName, (a: GivenOperand, b: GivenOperand) => PlannedMatrix>
> = {
  multiply: (a, b) => planProduct(...productOperands(a, b)),
  multiplyEntries(a, b) {
    const [first, second] = alignEntries(a, b, "the entry-wise product");
    return isPlain(second) ? planPlainEntryProduct(first, second) : planEntryProduct(first, second);
  },
  add: (a, b) => planAddition(a, b, "the sum"),
  subtract: (a, b) => planAddition(a, negate(b), "the difference"),
};
