import type { Size } from "../../matrix.ts";
import { type GraphNode, NO_ENTRY, type Selection } from "./graph.ts";

/** A selection, with the operands that it counts. */
export interface SelectionFrom {
  readonly operands: readonly GraphNode[];
  readonly selection: Selection;
}

function emptySelection(entries: number): Selection {
  return { operandOf: new Uint16Array(entries), indexOf: new Int32Array(entries).fill(NO_ENTRY) };
}

/** The selection from one operand whose entry (i, j) is at the index that `indexAt` gives. */
export function selectionOf({ rows, cols }: Size, indexAt: (i: number, j: number) => number): Selection {
  const selection = emptySelection(rows * cols);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < cols; j++) selection.indexOf[i * cols + j] = indexAt(i, j);
  }
  return selection;
}

/** The selection that puts matrices below one another, or beside one another, to make this size. */
export function stackSelection(parts: readonly Size[], along: "rows" | "cols", size: Size): Selection {
  const selection = emptySelection(size.rows * size.cols);
  let corner = 0;
  for (const [operand, { rows, cols }] of parts.entries()) {
    for (let index = 0; index < rows * cols; index++) {
      const at = corner + Math.floor(index / cols) * size.cols + (index % cols);
      selection.operandOf[at] = operand;
      selection.indexOf[at] = index;
    }
    corner += along === "rows" ? rows * size.cols : cols;
  }
  return selection;
}

/** Where an entry really comes from, if the node that holds it is a selection itself. */
function traceEntry(node: GraphNode, index: number): { path: number; node: GraphNode; index: number } {
  if (node.op !== "select") return { path: 0, node, index };
  const path = node.selection.operandOf[index];
  return { path, node: node.operands[path], index: node.selection.indexOf[index] };
}

/**
 * The same entries, taken straight from the encrypted operands that they come from. Selections of selections become
 * one, and places that take from a constant hold zero. An operand that is used in two ways is listed twice.
 */
export function flattenSelection({ operands, selection }: SelectionFrom): SelectionFrom {
  const flat = emptySelection(selection.indexOf.length);
  const sources: GraphNode[] = [];
  const placesByOperand = operands.map((): number[] => []);
  for (let at = 0; at < flat.indexOf.length; at++) {
    const operand = selection.operandOf[at];
    if (selection.indexOf[at] === NO_ENTRY || operands[operand].op === "constant") continue;
    const { path, node, index } = traceEntry(operands[operand], selection.indexOf[at]);
    if (index === NO_ENTRY) continue;
    const places = placesByOperand[operand];
    if (places[path] === undefined) {
      places[path] = sources.length;
      sources.push(node);
    }
    flat.operandOf[at] = places[path];
    flat.indexOf[at] = index;
  }
  return { operands: sources, selection: flat };
}

/** Whether a selection of this size is just its one operand. */
export function isWholeOperand({ operands, selection }: SelectionFrom, { rows, cols }: Size): boolean {
  const isSameSize = operands.length === 1 && operands[0].rows === rows && operands[0].cols === cols;
  return isSameSize && selection.indexOf.every((index, at) => index === at);
}
