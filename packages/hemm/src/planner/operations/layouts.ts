import { encodingOf } from "../../encodings/index.ts";
import { visibleSize } from "../../encrypted/metadata.ts";
import type { Side, Size } from "../../matrix.ts";
import { selectionOf } from "../graph/selections.ts";
import type { PlannedMatrix } from "./planned-matrix.ts";
import { materialize, planView } from "./views.ts";

// The encoding that the keys name has every operation. Any other has only some, and for the rest a matrix moves to the
// keys' own. That is a view, so it is free where a matrix product reads it, and otherwise takes a level.

/** Whether a matrix is in another layout than the one that its keys name. */
export const hasOwnLayout = ({ metadata }: PlannedMatrix): boolean => metadata.layout !== undefined;

/** A view of a matrix in the layout that its keys name, stored one way round or the other. */
export function viewInGeneralLayout(matrix: PlannedMatrix, transposed: boolean): PlannedMatrix {
  const size = visibleSize(matrix.metadata);
  const selection = selectionOf(size, (i, j) => i * size.cols + j);
  return planView({ name: matrix.name, ...size, selection, operands: [matrix], transposed });
}

/** The encrypted operands of an entry-wise operation with a result of this size, in one layout that can do it. */
export function unifyLayouts(operands: readonly PlannedMatrix[], size: Size): readonly PlannedMatrix[] {
  const fits = ({ metadata }: PlannedMatrix): boolean => {
    const { rows, cols } = visibleSize(metadata);
    return metadata.layout === operands[0].metadata.layout && rows === size.rows && cols === size.cols;
  };
  if (operands.every(fits)) return operands;
  const transposed = operands.find((operand) => !hasOwnLayout(operand))?.metadata.transposed ?? false;
  return operands.map((operand) =>
    hasOwnLayout(operand) ? materialize(viewInGeneralLayout(operand, transposed)) : operand,
  );
}

/** Whether a matrix's own encoding can multiply it by a plaintext on one side. */
export function takesPlaintext({ metadata }: PlannedMatrix, side: Side): boolean {
  const storedSide = (side === "right") !== metadata.transposed ? "right" : "left";
  return encodingOf(metadata).plainSides?.includes(storedSide) ?? true;
}
