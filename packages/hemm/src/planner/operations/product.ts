import { totalMemory } from "@fame/math/internal";
import { encodingFor } from "../../encodings/index.ts";
import type { MatrixMetadata } from "../../encrypted/metadata.ts";
import { type KeyProfile, toCkksLevel } from "../../keys/profile.ts";
import { checkSize, type Shape, type Size } from "../../matrix.ts";
import { once } from "../../memoize.ts";
import { estimateNoise } from "../../program/analyses/noise.ts";
import { outputScale } from "../../program/analyses/scale.ts";
import type { Gains } from "../../program/context.ts";
import type { Program } from "../../program/program.ts";
import { checkMagnitude } from "../errors/bounds.ts";
import { productErrors, productGrowth, rootOfPaddedEntries, scaleErrors } from "../errors/propagation.ts";
import { cutPlainOperand } from "./plaintext.ts";
import {
  canonicalScale,
  checkPrecision,
  contextFor,
  type PlannedMatrix,
  planProgram,
  withMetadata,
} from "./planned-matrix.ts";
import {
  type ArrangedProduct,
  arrangeProduct,
  encryptedOperands,
  isPlain,
  type ProductOperand,
  requireKeyShape,
  shapeOf,
} from "./product-operands.ts";
import { requireOperation } from "./refusals.ts";
import { roleIfAny } from "./roles.ts";

/** A product's temporaries take about this much at most, and no more than this share of the machine's memory. */
const WORKING_BYTES = 1.75e9;
const WORKING_SHARE = 0.25;

/** How many polynomials at a level fit in the working memory. */
function workingPolynomialsAt(profile: KeyProfile, level: number): number {
  const bytes = Math.min(WORKING_BYTES, WORKING_SHARE * totalMemory());
  return Math.floor(bytes / (8 * profile.parameters.n * (toCkksLevel(profile, level) + 1)));
}

/** The program for two encrypted matrices at a level. `whole` is the product that theirs is a block of. */
export function encryptedProductProgram(
  profile: KeyProfile,
  shape: Shape,
  level: number,
  whole: Shape = shape,
): Program {
  requireKeyShape(profile, whole);
  // The temporaries are made after the first masks, a level lower.
  return encodingFor(profile).product({ shape, whole, workingPolynomials: workingPolynomialsAt(profile, level - 1) });
}

export function productProgram(product: ArrangedProduct, whole: Shape): Program {
  const { profile, level } = product;
  const shape = shapeOf(product);
  const side = isPlain(product.left) ? "left" : "right";
  const plain = product[side];
  if (!isPlain(plain)) return encryptedProductProgram(profile, shape, level, whole);
  const plainProduct = requireOperation(encryptedOperands(product)[0], "plainProduct", "a plaintext operand");
  const workingPolynomials = workingPolynomialsAt(profile, level);
  return plainProduct({ shape, whole, workingPolynomials, side, plain: plain.matrix, origin: plain.origin });
}

/**
 * The product, cut down to one block of each size: a whole one, and the one at the edge. Every other block is like the
 * first, so the sample has the scale and the worst noise of the whole, at a cost that the outer sides do not change.
 */
function sampleOf(product: ArrangedProduct): ArrangedProduct {
  const [m, l, n] = shapeOf(product);
  const unit = encodingFor(product.profile).blocks?.unit;
  if (unit === undefined || Math.max(m, n) < 2 * unit) return product;
  const shorten = (side: number): number => (side < 2 * unit ? side : unit + (side % unit));
  const cut = (operand: ProductOperand, size: Size): ProductOperand =>
    isPlain(operand) ? cutPlainOperand(operand, { top: 0, left: 0, ...size }) : withMetadata(operand, size);
  return {
    ...product,
    left: cut(product.left, { rows: shorten(m), cols: l }),
    right: cut(product.right, { rows: l, cols: shorten(n) }),
  };
}

/**
 * The gains that together multiply the result's scale by `gain`. They bring both operands to about the same scale. The
 * left one is a power of two, because the left masks are the slow ones to encode and should be the same from one
 * product to the next.
 */
function splitGain({ left, right }: ArrangedProduct, gain: number): Gains {
  if (isPlain(left) || isPlain(right)) return { constant: gain };
  const leftGain = 2 ** Math.round(Math.log2((gain * right.metadata.scale) / left.metadata.scale) / 2);
  return { left: leftGain, right: gain / leftGain };
}

/** The matrix product of operands that are arranged. `whole` is the product that this one is a block of. */
export function planArrangedProduct(product: ArrangedProduct, whole: Shape = shapeOf(product)): PlannedMatrix {
  const { profile, level, transposed } = product;
  const [rows, inner, cols] = shapeOf(product);
  const size = { profile, rows, cols };
  checkSize(size, "The result");
  const [a, b] = [product.left, product.right].map((operand) => (isPlain(operand) ? operand : operand.metadata));
  const growth = productGrowth(a, b, inner);
  const magnitude = checkMagnitude(a.magnitude * b.magnitude * growth);
  const scale = canonicalScale(profile, magnitude);

  const sample = sampleOf(product);
  const sampleProgram = productProgram(sample, whole);
  const sampleContext = contextFor(encryptedOperands(sample), level);
  const gains = splitGain(product, scale / growth / outputScale(sampleProgram, sampleContext));
  const noise = estimateNoise(sampleProgram, { ...sampleContext, gains });

  const operands = encryptedOperands(product);
  const metadata: MatrixMetadata = checkPrecision({
    ...size,
    transposed,
    role: roleIfAny(profile, "result"),
    level: level - (operands.length === 2 ? profile.productDepth : 1),
    magnitude,
    scale,
    norm: Math.max(1, Math.min((a.norm * b.norm) / growth, rootOfPaddedEntries(size))),
    errors: scaleErrors(productErrors(a, b, inner, size, noise), 1 / growth),
  });
  const program = once(() => (sample === product ? sampleProgram : productProgram(product, whole)));
  return planProgram(program, operands, contextFor(operands, level, gains), metadata);
}

/** The matrix product. With `whole`, it has the bits that it has as a block of a product of that shape. */
export function planProduct(left: ProductOperand, right: ProductOperand, whole?: Shape): PlannedMatrix {
  return planArrangedProduct(arrangeProduct(left, right), whole);
}
