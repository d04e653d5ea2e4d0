import { encodingOf } from "../../encodings/index.ts";
import { visibleSize } from "../../encrypted/metadata.ts";
import { checkMagnitude } from "../errors/bounds.ts";
import { isUniform } from "../errors/line-scales.ts";
import { deriveNorms, productGrowth, transposeNorms } from "../errors/norms.ts";
import { productErrors, scaleErrors } from "../errors/propagation.ts";
import { adjustable, canonicalScale, type PlannedMatrix, ProgramCall } from "./planned-matrix.ts";
import { requireLevels, requireOperation } from "./refusals.ts";
import { planRescale, reduceGrownScale } from "./scaling.ts";

/** Whether a matrix product is that of a row and a column whose encoding has a dot product. */
export function isDotProduct({ metadata: a }: PlannedMatrix, { metadata: b }: PlannedMatrix): boolean {
  const areAlike =
    a.layout === b.layout && [a, b].every(({ rows, columnScales }) => rows === 1 && isUniform(columnScales));
  return areAlike && visibleSize(a).rows === 1 && visibleSize(b).cols === 1 && encodingOf(a).dotProduct !== undefined;
}

/**
 * A row times a column, where both are stored as rows. It takes two levels. The sum is as many times too large for its
 * scale as it has terms, and a mask that took out so much would be too coarse, so an integer and a Rescale do.
 */
export function planDotProduct(row: PlannedMatrix, column: PlannedMatrix): PlannedMatrix {
  requireLevels(2, "a dot product", row, column);
  const level = Math.min(row.metadata.level, column.metadata.level);
  const operands = [row, column].map((operand) => reduceGrownScale(operand, level));
  const [a, b] = operands.map(({ metadata }) => metadata);
  const right = { errors: b.errors, norms: transposeNorms(b.norms) };
  const growth = productGrowth(a.norms, right.norms);
  const magnitude = checkMagnitude(a.magnitude * b.magnitude * growth);
  const size = { profile: a.profile, layout: a.layout, rows: 1, cols: 1 };

  const call = new ProgramCall(requireOperation(row, "dotProduct", "a dot product")(a.cols), operands, level);
  const noise = call.noise();
  const errors = scaleErrors(productErrors(a, right, a.cols, size, noise), 1 / growth);
  const lineScales = { rowScales: undefined, columnScales: undefined };
  const sum = call.result({
    ...size,
    ...lineScales,
    transposed: false,
    magnitude,
    scale: noise.scale * growth,
    norms: deriveNorms(size),
    errors,
  });
  return adjustable(canonicalScale(a.profile, magnitude), (scale) => planRescale(sum, level - 2, scale));
}
