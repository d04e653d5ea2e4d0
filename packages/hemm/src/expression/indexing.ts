import { range } from "@fame/ckks/internal";
import { sizeText } from "../matrix.ts";
import type { GraphBuilder } from "../planner/graph/builder.ts";
import type { GraphNode } from "../planner/graph/graph.ts";
import { isList, mistake, toInteger, type Value } from "./values.ts";

export interface SliceValue {
  readonly from?: Value;
  readonly to?: Value;
  readonly by?: Value;
}

export type Index = { readonly slice: SliceValue } | { readonly value: Value };

type Axis = "row" | "column";

/** The places that a slice takes along a side, as Python counts them. */
function slicePlaces({ from, to, by = 1 }: SliceValue, length: number): number[] {
  const stride = toInteger(by, "A slice's step");
  if (stride === 0) throw mistake("A slice's step cannot be 0.");
  const lowest = stride > 0 ? 0 : -1;
  const clamp = (end: Value): number => {
    const place = toInteger(end, "A slice's end");
    return Math.min(length + lowest, Math.max(lowest, place < 0 ? place + length : place));
  };
  const first = from === undefined ? (stride > 0 ? 0 : length - 1) : clamp(from);
  const stop = to === undefined ? (stride > 0 ? length : -1) : clamp(to);
  return range(0, Math.max(0, Math.ceil((stop - first) / stride))).map((i) => first + i * stride);
}

function placesOf(index: Index, matrix: GraphNode, axis: Axis): number[] {
  const length = axis === "row" ? matrix.rows : matrix.cols;
  const toPlace = (value: Value): number => {
    const place = toInteger(value, "An index");
    if (place >= -length && place < length) return place < 0 ? place + length : place;
    const cure = axis === "row" && length === 1 ? ` For an entry of a single row, write [0, ${place}].` : "";
    throw mistake(`There is no ${axis} ${place} in a ${sizeText(matrix)} matrix. Indices count from 0.${cure}`);
  };
  const places = "slice" in index ? slicePlaces(index.slice, length) : listOf(index.value).map(toPlace);
  if (places.length === 0)
    throw mistake(`This takes no ${axis} of a ${sizeText(matrix)} matrix, and none can be empty.`);
  return places;
}

const listOf = (value: Value): readonly Value[] => (isList(value) ? value : [value]);

/** `matrix[indices]`, as in NumPy, except that a whole number keeps its axis. */
export function indexMatrix(graph: GraphBuilder, matrix: GraphNode, indices: readonly Index[]): GraphNode {
  if (indices.length < 1 || indices.length > 2)
    throw mistake(`A matrix takes one index or two, not ${indices.length}.`);
  const rows = placesOf(indices[0], matrix, "row");
  const cols = placesOf(indices[1] ?? { slice: {} }, matrix, "column");
  const areLists = indices.length === 2 && indices.every((index) => "value" in index && isList(index.value));
  if (!areLists)
    return graph.select(matrix, { rows: rows.length, cols: cols.length }, (i, j) => rows[i] * matrix.cols + cols[j]);

  // Two lists pick single entries, in pairs.
  const count = Math.max(rows.length, cols.length);
  if ([rows, cols].some(({ length }) => length !== count && length !== 1)) {
    throw mistake(
      `Two lists of indices pick entries in pairs, so they must be equally long, not ${rows.length} and ${cols.length}. ` +
        "For whole rows and columns, write X[rows][:, columns].",
    );
  }
  return graph.select(
    matrix,
    { rows: 1, cols: count },
    (_, j) => rows[j % rows.length] * matrix.cols + cols[j % cols.length],
  );
}
