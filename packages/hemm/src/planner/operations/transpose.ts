import { ciphertextCountOf } from "../../encodings/index.ts";
import { addErrors, programErrors } from "../errors/propagation.ts";
import { type PlannedMatrix, ProgramCall, withMetadata } from "./planned-matrix.ts";
import { requireLevels, requireOperation } from "./refusals.ts";

/** The transpose, by changing how the ciphertexts are read. It costs nothing. */
export function markTransposed(matrix: PlannedMatrix): PlannedMatrix {
  return withMetadata(matrix, { transposed: !matrix.metadata.transposed });
}

/** The same matrix, with its ciphertexts holding it the other way round. It takes a level. */
export function flipStorage(matrix: PlannedMatrix, operation: string): PlannedMatrix {
  requireLevels(1, `transposing an operand of ${operation}`, matrix);
  const { metadata } = matrix;
  const program = requireOperation(matrix, "transpose", "a transpose")(metadata);
  const call = new ProgramCall(program, [matrix], metadata.level);
  const errors = addErrors(metadata.errors, programErrors(call.noise(), 1, ciphertextCountOf(metadata)));
  return call.result({ rows: metadata.cols, cols: metadata.rows, transposed: !metadata.transposed, errors });
}

/** The transpose. Its entries are moved if that costs no product, so that it can be added to others with no key. */
export function planTranspose(matrix: PlannedMatrix): PlannedMatrix {
  requireOperation(matrix, "transpose", "a transpose");
  const { profile, level, transposed } = matrix.metadata;
  const hasSpareLevel = level % profile.productDepth > 0;
  const marked = markTransposed(matrix);
  return hasSpareLevel && !transposed ? flipStorage(marked, "a transpose") : marked;
}

/** Two matrices, with their ciphertexts holding them the same way round. The one with more levels pays. */
export function alignOrientations(
  a: PlannedMatrix,
  b: PlannedMatrix,
  operation: string,
): [PlannedMatrix, PlannedMatrix] {
  if (a.metadata.transposed === b.metadata.transposed) return [a, b];
  const flipsFirst =
    a.metadata.level === b.metadata.level ? a.metadata.transposed : a.metadata.level > b.metadata.level;
  return flipsFirst ? [flipStorage(a, operation), b] : [a, flipStorage(b, operation)];
}
