import { layoutOf } from "../../encodings/index.ts";
import { addErrors, programErrors, scaleErrors } from "../errors/propagation.ts";
import { type PlannedMatrix, ProgramCall } from "./planned-matrix.ts";
import { requireOperation } from "./refusals.ts";
import { flipStorage } from "./transpose.ts";

/** A row, repeated down to `rows` rows. It takes no level, unless its ciphertexts hold it as a column. */
export function planRepeatedRow(row: PlannedMatrix, rows: number): PlannedMatrix {
  const repeatRow = requireOperation(row, "repeatRow", "adding a row vector");
  const upright = row.metadata.transposed ? flipStorage(row, "the sum") : row;
  const { metadata } = upright;
  const size = { rows, cols: metadata.cols };
  const call = new ProgramCall(repeatRow(size), [upright], metadata.level);
  // Each slot gets the noise of the row and of its rows of padding, and that same noise is then in every row.
  const layout = layoutOf(metadata);
  const rootOfTerms = Math.sqrt(layout.paddedSize(metadata).rows);
  const rootOfCopies = Math.sqrt(layout.paddedSize(size).rows);
  const oneRow = addErrors(scaleErrors(metadata.errors, rootOfTerms), programErrors(call.noise()));
  const deviation = Math.min(oneRow.spread, oneRow.deviation * rootOfTerms);
  const errors = { ...scaleErrors(oneRow, rootOfCopies), deviation };
  return call.result({ rows, norm: metadata.norm * rootOfCopies, errors });
}
