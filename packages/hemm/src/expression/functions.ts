import { largestOf } from "../collections.ts";
import { type Size, sizeText } from "../matrix.ts";
import type { GraphBuilder } from "../planner/graph/builder.ts";
import { type GraphNode, NO_ENTRY } from "../planner/graph/graph.ts";
import { powerBySquaring } from "./operators.ts";
import {
  type ArrayValue,
  arrayOf,
  describe,
  isList,
  itemsOf,
  mistake,
  toArray,
  toInteger,
  toMatrixNode,
  type Value,
} from "./values.ts";

export interface LanguageFunction {
  /** As NumPy names them. Each may be given by position or by name. */
  readonly parameters: readonly string[];
  /** How many of them must be given. */
  readonly required: number;
  /** Further ones, whose positions NumPy gives to parameters that the language lacks. */
  readonly byNameOnly?: readonly string[];
  /** Whether a matrix has it as a method, as NumPy's arrays do. */
  readonly isMethod?: boolean;
  /** A call to show to someone who leaves out the brackets of its list. */
  readonly listExample?: string;
  /** The values are in the order of `parameters`, and then of `byNameOnly`. */
  apply(graph: GraphBuilder, values: readonly Value[]): ArrayValue;
}

/** Which sides a reduction runs along. */
interface Sides {
  readonly rows: boolean;
  readonly cols: boolean;
}

const BOTH_SIDES: Sides = { rows: true, cols: true };

function sidesAlong(array: ArrayValue, axis: Value): Sides {
  if (axis === "None") return BOTH_SIDES;
  if (array.axes === 1 && (axis === 0 || axis === -1)) return BOTH_SIDES;
  if (array.axes < 2) throw mistake(`This is ${describe(array)}, so it has no axis ${describe(axis)}. Leave it out.`);
  if (axis === 0 || axis === -2) return { rows: true, cols: false };
  if (axis === 1 || axis === -1) return { rows: false, cols: true };
  throw mistake(`The axis must be 0, for each column, or 1, for each row, not ${describe(axis)}.`);
}

/** The sum or the mean, as products with constant vectors. */
function reduce(graph: GraphBuilder, matrix: GraphNode, sides: Sides, kind: "sum" | "mean"): GraphNode {
  const weights = (size: Size): GraphNode => graph.filled(size, kind === "mean" ? 1 / (size.rows * size.cols) : 1);
  let result = matrix;
  if (sides.cols && matrix.cols > 1) result = graph.product(result, weights({ rows: matrix.cols, cols: 1 }));
  if (sides.rows && matrix.rows > 1) result = graph.product(weights({ rows: 1, cols: matrix.rows }), result);
  return result;
}

function reduction(kind: "sum" | "mean"): LanguageFunction {
  return {
    parameters: ["a", "axis"],
    required: 1,
    byNameOnly: ["keepdims"],
    isMethod: true,
    apply(graph, [value, axis = "None", keepdims = "True"]) {
      if (keepdims !== "True") throw mistake("Sums and means always keep their axis, so keepdims can only be True.");
      const array = toArray(graph, value);
      return arrayOf(reduce(graph, array.node, sidesAlong(array, axis), kind), array.axes);
    },
  };
}

function diagonalOf(graph: GraphBuilder, matrix: GraphNode): GraphNode {
  return graph.select(matrix, { rows: 1, cols: Math.min(matrix.rows, matrix.cols) }, (_, j) => j * matrix.cols + j);
}

function trace(graph: GraphBuilder, value: Value): ArrayValue {
  const diagonal = diagonalOf(graph, toMatrixNode(value, "trace"));
  return arrayOf(reduce(graph, diagonal, BOTH_SIDES, "sum"), 0);
}

/**
 * A matrix's diagonal, or a vector's diagonal matrix. A single row or column counts as a vector, since that is what an
 * input or a sum along an axis is here.
 */
function diag(graph: GraphBuilder, value: Value): ArrayValue {
  const { node, axes } = toArray(graph, value);
  if (axes === 0) throw mistake(`diag takes a matrix or a vector, not ${describe(value)}.`);
  if (node.rows > 1 && node.cols > 1) return arrayOf(diagonalOf(graph, node), 1);
  const side = node.rows * node.cols;
  const matrix = graph.select(node, { rows: side, cols: side }, (i, j) => (i === j ? i : NO_ENTRY));
  return arrayOf(matrix, 2);
}

function matrixPower(graph: GraphBuilder, value: Value, power: Value): ArrayValue {
  const matrix = toMatrixNode(value, "matrix_power");
  const exponent = toInteger(power, "The power", 0);
  if (matrix.rows !== matrix.cols) throw mistake(`matrix_power takes a square matrix, not a ${sizeText(matrix)} one.`);
  if (exponent === 0) return arrayOf(graph.identity(matrix), 2);
  const result = powerBySquaring(matrix, exponent, (a, b) => graph.product(a, b));
  return arrayOf(result, 2);
}

function eye(graph: GraphBuilder, rows: Value, cols: Value): ArrayValue {
  if (isList(rows)) throw mistake("eye takes its sides one by one, as in eye(3) or eye(2, 3).");
  const size = { rows: toInteger(rows, "A side", 1), cols: toInteger(cols === "None" ? rows : cols, "A side", 1) };
  return arrayOf(graph.identity(size), 2);
}

/** The sides in a shape such as `3` or `(2, 3)`. */
function sidesOf(shape: Value, least: number): number[] {
  const sides = itemsOf(shape).map((side) => toInteger(side, "A side", least));
  if (sides.length === 1 || sides.length === 2) return sides;
  throw mistake(`A shape has one side or two, not ${sides.length}.`);
}

const sizeOf = (sides: readonly number[]): Size =>
  sides.length === 1 ? { rows: 1, cols: sides[0] } : { rows: sides[0], cols: sides[1] };

function ones(graph: GraphBuilder, shape: Value): ArrayValue {
  const sides = sidesOf(shape, 1);
  return arrayOf(graph.filled(sizeOf(sides), 1), sides.length);
}

function reshape(graph: GraphBuilder, value: Value, shape: Value): ArrayValue {
  const { node } = toArray(graph, value);
  const entries = node.rows * node.cols;
  const sides = sidesOf(shape, -1);
  const given = sizeOf(sides);
  if (given.rows === -1 && given.cols === -1) throw mistake("Only one side of a shape can be -1.");
  const rows = given.rows === -1 ? entries / given.cols : given.rows;
  const cols = given.cols === -1 ? entries / given.rows : given.cols;
  if (rows * cols !== entries || !Number.isInteger(rows) || !Number.isInteger(cols))
    throw mistake(
      `A ${sizeText(node)} matrix has ${entries} entries, so it cannot take the shape (${sides.join(", ")}).`,
    );
  const reshaped = graph.select(node, { rows, cols }, (i, j) => i * cols + j);
  return arrayOf(reshaped, sides.length);
}

function stacking(name: string, along: "rows" | "cols"): LanguageFunction {
  const listExample = `${name}([A, B])`;
  return {
    parameters: ["tup"],
    required: 1,
    listExample,
    apply(graph, [list]) {
      if (!isList(list) || list.items.length === 0)
        throw mistake(`${name} takes one list of matrices, as in ${listExample}.`);
      const parts = list.items.map((item) => toArray(graph, item));
      const nodes = parts.map(({ node }) => node);
      const isVector = along === "cols" && largestOf(parts.map(({ axes }) => axes)) < 2;
      return arrayOf(graph.stack(nodes, along), isVector ? 1 : 2);
    },
  };
}

export const FUNCTIONS: ReadonlyMap<string, LanguageFunction> = new Map(
  Object.entries<LanguageFunction>({
    sum: reduction("sum"),
    mean: reduction("mean"),
    trace: { parameters: ["a"], required: 1, isMethod: true, apply: (graph, [a]) => trace(graph, a) },
    diag: { parameters: ["v"], required: 1, apply: (graph, [v]) => diag(graph, v) },
    matrix_power: { parameters: ["a", "n"], required: 2, apply: (graph, [a, n]) => matrixPower(graph, a, n) },
    eye: { parameters: ["N", "M"], required: 1, apply: (graph, [rows, cols = "None"]) => eye(graph, rows, cols) },
    ones: {
      parameters: ["shape"],
      required: 1,
      listExample: "ones((2, 3))",
      apply: (graph, [shape]) => ones(graph, shape),
    },
    hstack: stacking("hstack", "cols"),
    vstack: stacking("vstack", "rows"),
    reshape: {
      parameters: ["a", "shape"],
      required: 2,
      isMethod: true,
      listExample: "reshape(A, (2, 3))",
      apply: (graph, [a, shape]) => reshape(graph, a, shape),
    },
  }),
);
