import { layoutOf } from "../../encodings/index.ts";
import { productLevel } from "../../keys/profile.ts";
import type { Size } from "../../matrix.ts";
import { deriveNorms, transposeNorms } from "../errors/norms.ts";
import { addErrors, programErrors, scaleErrors } from "../errors/propagation.ts";
import { type PlannedMatrix, ProgramCall } from "./planned-matrix.ts";
import { requireOperation } from "./refusals.ts";

/** The one row or column that a matrix's ciphertexts hold, `copies` times. It takes no level. */
function planCopies(line: PlannedMatrix, side: "rows" | "cols", copies: number): PlannedMatrix {
  const { metadata } = line;
  const isRow = side === "rows";
  const size = { rows: metadata.rows, cols: metadata.cols, [side]: copies };
  const program = requireOperation(line, isRow ? "repeatRow" : "repeatColumn", "repeating a row or a column")(size);
  // Keys for repeating a row serve every level, and those for a column only the levels of a product.
  const level = isRow ? metadata.level : Math.min(metadata.level, productLevel(metadata.profile));
  const call = new ProgramCall(program, [line], level);

  // Each slot gets the noise of the line and of some padding beside it, and that same noise is then in every copy.
  const terms = Math.min(copies, layoutOf(metadata).paddedSize(metadata)[side]);
  const oneCopy = addErrors(scaleErrors(metadata.errors, Math.sqrt(terms)), programErrors(call.noise()));
  const deviation = Math.min(oneCopy.spread, oneCopy.deviation * Math.sqrt(terms));
  const errors = { ...scaleErrors(oneCopy, Math.sqrt(copies)), deviation };

  const { row, rowSum } = isRow ? metadata.norms : transposeNorms(metadata.norms);
  const norms = deriveNorms(size, isRow ? { row, rowSum } : { column: row, columnSum: rowSum });
  return call.result({ ...size, norms, errors, [isRow ? "rowScales" : "columnScales"]: undefined });
}

/** A matrix with its single row, column or entry repeated, so that its ciphertexts hold this size. */
export function planBroadcast(matrix: PlannedMatrix, { rows, cols }: Size): PlannedMatrix {
  const wide = matrix.metadata.cols < cols ? planCopies(matrix, "cols", cols) : matrix;
  return wide.metadata.rows < rows ? planCopies(wide, "rows", rows) : wide;
}
