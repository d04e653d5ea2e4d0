import { FameError } from "@fame/math";
import { type KeyProfile, productLevel } from "../../keys/profile.ts";
import { type Shape, type Size, transposeMatrix } from "../../matrix.ts";
import type { PlainOperand } from "./plaintext.ts";
import type { PlannedMatrix } from "./planned-matrix.ts";
import { requireLevels, requireOperation } from "./refusals.ts";
import { requireSide } from "./roles.ts";
import { reduceGrownScale } from "./scaling.ts";
import { alignOrientations, markTransposed } from "./transpose.ts";

export type ProductOperand = PlannedMatrix | PlainOperand;

/** The operands of a matrix product, in the order and at the scales that its program reads. One at least is encrypted. */
export interface ArrangedProduct {
  readonly profile: KeyProfile;
  readonly left: ProductOperand;
  readonly right: ProductOperand;
  /** Where the program starts. */
  readonly level: number;
  /** Whether the product that was asked for is the transpose of theirs. */
  readonly transposed: boolean;
}

export const isPlain = (operand: ProductOperand): operand is PlainOperand => "matrix" in operand;

const storedSize = (operand: ProductOperand): Size => (isPlain(operand) ? operand.matrix : operand.metadata);

export function shapeOf({ left, right }: ArrangedProduct): Shape {
  return [storedSize(left).rows, storedSize(left).cols, storedSize(right).cols];
}

export function encryptedOperands({ left, right }: Pick<ArrangedProduct, "left" | "right">): PlannedMatrix[] {
  return [left, right].filter((operand): operand is PlannedMatrix => !isPlain(operand));
}

/** Refuses a product of another shape than the one that its keys serve. */
export function requireKeyShape({ shape }: KeyProfile, wanted: Shape): void {
  if (!shape || shape.every((side, i) => side === wanted[i])) return;
  throw new FameError(
    "shape-mismatch",
    `These keys are for the shape ${shape.join("x")}, and this product is ${wanted.join("x")}. Make keys for its shape.`,
  );
}

/** The operands, stored the same way round. It makes every refusal that their levels and layouts call for. */
function alignOperands(left: ProductOperand, right: ProductOperand): [ProductOperand, ProductOperand] {
  if (isPlain(left) || isPlain(right)) {
    const [encrypted] = encryptedOperands({ left, right });
    requireOperation(encrypted, "plainProduct", "a product with a plaintext matrix");
    requireLevels(1, "a product with a plaintext matrix", encrypted);
    return [left, right];
  }
  const { productDepth } = left.metadata.profile;
  requireSide(left, "left");
  requireSide(right, "right");
  requireLevels(productDepth, "a matrix product", left, right);
  const aligned = alignOrientations(left, right, "the product");
  requireLevels(productDepth, "after a transpose, a matrix product", ...aligned);
  return aligned;
}

/**
 * The operands as the program reads them. Where their ciphertexts hold the transposes, those are multiplied in the
 * other order. Operands that are arranged already come back as they are.
 */
export function arrangeProduct(a: ProductOperand, b: ProductOperand): ArrangedProduct {
  const [left, right] = alignOperands(a, b);
  const encrypted = encryptedOperands({ left, right });
  const { profile, transposed } = encrypted[0].metadata;
  const level = Math.min(productLevel(profile), ...encrypted.map(({ metadata }) => metadata.level));
  const arrange = (operand: ProductOperand): ProductOperand => {
    if (isPlain(operand)) return transposed ? { ...operand, matrix: transposeMatrix(operand.matrix) } : operand;
    return reduceGrownScale(transposed ? markTransposed(operand) : operand, level);
  };
  const [first, second] = transposed ? [right, left] : [left, right];
  return { profile, left: arrange(first), right: arrange(second), level, transposed };
}
