import { range } from "@fame/ckks/internal";
import { sizeText } from "../matrix.ts";
import type { GraphBuilder } from "../planner/graph/builder.ts";
import type { GraphNode } from "../planner/graph/graph.ts";
import { type ArrayValue, arrayOf, isList, itemsOf, mistake, toInteger, type Value } from "./values.ts";

/** A part that is left out is None. */
export interface SliceValue {
  readonly from: Value;
  readonly to: Value;
  readonly by: Value;
}

export type Index = { readonly slice: SliceValue } | { readonly value: Value };

type Axis = "row" | "column" | "entry";

const WHOLE_SIDE: Index = { slice: { from: "None", to: "None", by: "None" } };

/** The places that a slice takes along a side, as Python counts them. */
function slicePlaces({ from, to, by }: SliceValue, length: number): number[] {
  const stride = by === "None" ? 1 : toInteger(by, "A slice's step");
  if (stride === 0) throw mistake("A slice's step cannot be 0.");
  const lowest = stride > 0 ? 0 : -1;
  const clamp = (end: Value): number => {
    const place = toInteger(end, "A slice's end");
    return Math.min(length + lowest, Math.max(lowest, place < 0 ? place + length : place));
  };
  const first = from === "None" ? (stride > 0 ? 0 : length - 1) : clamp(from);
  const stop = to === "None" ? (stride > 0 ? length : -1) : clamp(to);
  return range(0, Math.max(0, Math.ceil((stop - first) / stride))).map((i) => first + i * stride);
}

function placesOf(index: Index, matrix: GraphNode, axis: Axis): number[] {
  const length = axis === "row" ? matrix.rows : matrix.cols;
  const whole = axis === "entry" ? `a vector of length ${length}` : `a ${sizeText(matrix)} matrix`;
  const toPlace = (value: Value): number => {
    if (value === "None") throw mistake("None cannot add an axis. Write reshape(-1, 1) or reshape(1, -1).");
    const place = toInteger(value, "An index");
    if (place >= -length && place < length) return place < 0 ? place + length : place;
    const cure = axis === "row" && length === 1 ? ` For an entry of a single row, write [0, ${place}].` : "";
    throw mistake(`There is no ${axis} ${place} in ${whole}. Indices count from 0.${cure}`);
  };
  const places = "slice" in index ? slicePlaces(index.slice, length) : itemsOf(index.value).map(toPlace);
  if (places.length === 0) throw mistake(`This takes no ${axis} of ${whole}, and a result cannot be empty.`);
  return places;
}

/** The entries that two lists pick, in pairs. */
function pickPairs(graph: GraphBuilder, matrix: GraphNode, rows: number[], cols: number[]): GraphNode {
  const count = Math.max(rows.length, cols.length);
  if ([rows, cols].some(({ length }) => length !== count && length !== 1)) {
    throw mistake(
      `Two lists of indices pick entries in pairs, so they must be equally long, not ${rows.length} and ${cols.length}. ` +
        "For whole rows and columns, write X[rows][:, columns].",
    );
  }
  const indexAt = (_: number, j: number): number => rows[j % rows.length] * matrix.cols + cols[j % cols.length];
  return graph.select(matrix, { rows: 1, cols: count }, indexAt);
}

function indexMatrix(graph: GraphBuilder, matrix: GraphNode, indices: readonly Index[]): ArrayValue {
  if (indices.length < 1 || indices.length > 2)
    throw mistake(`A matrix takes one index or two, not ${indices.length}.`);
  const rows = placesOf(indices[0], matrix, "row");
  const cols = placesOf(indices[1] ?? WHOLE_SIDE, matrix, "column");
  const areLists = indices.length === 2 && indices.every((index) => "value" in index && isList(index.value));
  if (areLists) return arrayOf(pickPairs(graph, matrix, rows, cols), 1);
  const size = { rows: rows.length, cols: cols.length };
  const block = graph.select(matrix, size, (i, j) => rows[i] * matrix.cols + cols[j]);
  return arrayOf(block, 2);
}

function indexVector(graph: GraphBuilder, vector: GraphNode, indices: readonly Index[]): ArrayValue {
  if (indices.length !== 1) throw mistake(`This is a vector, so it takes one index, not ${indices.length}.`);
  const places = placesOf(indices[0], vector, "entry");
  const entries = graph.select(vector, { rows: 1, cols: places.length }, (_, j) => places[j]);
  return arrayOf(entries, 1);
}

/** `array[indices]`, as in NumPy, except that a whole number keeps its axis. */
export function indexArray(graph: GraphBuilder, { node, axes }: ArrayValue, indices: readonly Index[]): ArrayValue {
  if (axes === 0) throw mistake("This is a scalar, so it takes no index.");
  // NumPy reads X[(0, 1)] as an entry, and X[(0, 1),] as two rows.
  const isOneTuple = indices.length === 1 && indices.every((i) => "value" in i && isList(i.value) && i.value.isTuple);
  if (isOneTuple) throw mistake("A tuple cannot be the only index. Write X[0, 1] for an entry, or X[[0, 1]] for rows.");
  return axes === 1 ? indexVector(graph, node, indices) : indexMatrix(graph, node, indices);
}
