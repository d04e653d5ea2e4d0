import { type Size, sizeText } from "../matrix.ts";
import type { GraphBuilder } from "../planner/graph/builder.ts";
import { type GraphNode, NO_ENTRY } from "../planner/graph/graph.ts";
import { describe, isList, mistake, toInteger, toNode, type Value } from "./values.ts";

export interface LanguageFunction {
  /** As NumPy names them. Each may be given by position or by name. */
  readonly parameters: readonly string[];
  /** How many of them must be given. */
  readonly required: number;
  /** Whether a matrix has it as a method, as NumPy's arrays do. */
  readonly isMethod?: boolean;
  /** The values are in the order of `parameters`. */
  apply(graph: GraphBuilder, values: readonly Value[]): GraphNode;
}

/** Which sides a reduction runs along. */
function axesOf(axis: Value | undefined): { rows: boolean; cols: boolean } {
  if (axis === undefined) return { rows: true, cols: true };
  if (axis === 0 || axis === -2) return { rows: true, cols: false };
  if (axis === 1 || axis === -1) return { rows: false, cols: true };
  throw mistake(`The axis must be 0, for each column, or 1, for each row, not ${describe(axis)}.`);
}

/** The sum or the mean, as products with constant vectors. */
function reduce(graph: GraphBuilder, matrix: GraphNode, axis: Value | undefined, isMean: boolean): GraphNode {
  const axes = axesOf(axis);
  const weights = (size: Size): GraphNode => graph.filled(size, isMean ? 1 / (size.rows * size.cols) : 1);
  let result = matrix;
  if (axes.cols && matrix.cols > 1) result = graph.product(result, weights({ rows: matrix.cols, cols: 1 }));
  if (axes.rows && matrix.rows > 1) result = graph.product(weights({ rows: 1, cols: matrix.rows }), result);
  return result;
}

function reduction(isMean: boolean): LanguageFunction {
  return {
    parameters: ["a", "axis", "keepdims"],
    required: 1,
    isMethod: true,
    apply(graph, [matrix, axis, keepdims = true]) {
      if (keepdims !== true) throw mistake("Sums and means always keep their axis, so keepdims can only be True.");
      return reduce(graph, toNode(graph, matrix), axis, isMean);
    },
  };
}

function diagonalOf(graph: GraphBuilder, matrix: GraphNode): GraphNode {
  return graph.select(matrix, { rows: 1, cols: Math.min(matrix.rows, matrix.cols) }, (_, j) => j * matrix.cols + j);
}

/** A row or a column gives the diagonal matrix, and any other matrix gives its diagonal, as a row. */
function diag(graph: GraphBuilder, matrix: GraphNode): GraphNode {
  if (matrix.rows > 1 && matrix.cols > 1) return diagonalOf(graph, matrix);
  const side = matrix.rows * matrix.cols;
  return graph.select(matrix, { rows: side, cols: side }, (i, j) => (i === j ? i : NO_ENTRY));
}

function identity(graph: GraphBuilder, size: Size): GraphNode {
  return graph.select(graph.number(1), size, (i, j) => (i === j ? 0 : NO_ENTRY));
}

/** A positive power by repeated squaring. The small powers are multiplied first, which takes the fewest levels. */
export function powerBySquaring(
  base: GraphNode,
  exponent: number,
  multiply: (a: GraphNode, b: GraphNode) => GraphNode,
): GraphNode {
  let result: GraphNode | undefined;
  let square = base;
  for (let rest = exponent; rest > 0; rest = Math.floor(rest / 2)) {
    if (rest % 2 === 1) result = result ? multiply(result, square) : square;
    if (rest > 1) square = multiply(square, square);
  }
  return result as GraphNode;
}

function matrixPower(graph: GraphBuilder, matrix: GraphNode, exponent: number): GraphNode {
  if (matrix.rows !== matrix.cols) throw mistake(`matrix_power takes a square matrix, not a ${sizeText(matrix)} one.`);
  return exponent === 0 ? identity(graph, matrix) : powerBySquaring(matrix, exponent, (a, b) => graph.product(a, b));
}

/** The sides in a shape such as `3` or `(2, 3)`. One side alone is a row. */
function sidesOf(shape: Value, least: number): number[] {
  const sides = (isList(shape) ? shape : [shape]).map((side) => toInteger(side, "A side", least));
  if (sides.length === 1 || sides.length === 2) return sides.length === 1 ? [1, sides[0]] : sides;
  throw mistake(`A shape has one side or two, not ${sides.length}.`);
}

function reshape(graph: GraphBuilder, matrix: GraphNode, shape: Value): GraphNode {
  const entries = matrix.rows * matrix.cols;
  const sides = sidesOf(shape, -1);
  const [rows, cols] = sides.map((side, i) => (side === -1 ? entries / sides[1 - i] : side));
  if (rows * cols !== entries || !Number.isInteger(rows) || !Number.isInteger(cols) || rows < 1)
    throw mistake(
      `A ${sizeText(matrix)} matrix has ${entries} entries, so it cannot take the shape (${sides.join(", ")}).`,
    );
  return graph.select(matrix, { rows, cols }, (i, j) => i * cols + j);
}

function stacking(name: string, along: "rows" | "cols"): LanguageFunction {
  return {
    parameters: ["tup"],
    required: 1,
    apply(graph, [parts]) {
      if (!isList(parts) || parts.length === 0)
        throw mistake(`${name} takes one list of matrices, as in ${name}([A, B]).`);
      const nodes = parts.map((part) => toNode(graph, part));
      return graph.stack(nodes, along);
    },
  };
}

export const FUNCTIONS: ReadonlyMap<string, LanguageFunction> = new Map(
  Object.entries<LanguageFunction>({
    sum: reduction(false),
    mean: reduction(true),
    trace: {
      parameters: ["a"],
      required: 1,
      isMethod: true,
      apply: (graph, [matrix]) => reduce(graph, diagonalOf(graph, toNode(graph, matrix)), undefined, false),
    },
    diag: { parameters: ["v"], required: 1, apply: (graph, [matrix]) => diag(graph, toNode(graph, matrix)) },
    matrix_power: {
      parameters: ["a", "n"],
      required: 2,
      apply: (graph, [matrix, n]) => matrixPower(graph, toNode(graph, matrix), toInteger(n, "The power", 0)),
    },
    eye: {
      parameters: ["N", "M"],
      required: 1,
      apply: (graph, [rows, cols = rows]) =>
        identity(graph, { rows: toInteger(rows, "A side", 1), cols: toInteger(cols, "A side", 1) }),
    },
    ones: {
      parameters: ["shape"],
      required: 1,
      apply(graph, [shape]) {
        const [rows, cols] = sidesOf(shape, 1);
        return graph.filled({ rows, cols }, 1);
      },
    },
    hstack: stacking("hstack", "cols"),
    vstack: stacking("vstack", "rows"),
    reshape: {
      parameters: ["a", "shape"],
      required: 2,
      isMethod: true,
      apply: (graph, [matrix, shape]) => reshape(graph, toNode(graph, matrix), shape),
    },
  }),
);

/** What to write for some of NumPy's names that the language lacks. */
export const SUBSTITUTES: ReadonlyMap<string, string> = new Map([
  ["dot", "Write A @ B."],
  ["matmul", "Write A @ B."],
  ["multiply", "Write A * B."],
  ["transpose", "Write A.T."],
  ["square", "Write A ** 2."],
  ["power", "Write A ** n."],
  ["identity", "Write eye(n)."],
  ["concatenate", "Write vstack([A, B]) or hstack([A, B])."],
  ["diagonal", "Write diag(A)."],
  ["flatten", "Write A.reshape(-1)."],
  ["ravel", "Write A.reshape(-1)."],
  ["shape", "Write the number itself."],
  ["cov", "Write C = X - mean(X, axis=0); C.T @ C / (n - 1), with the number of rows for n."],
]);
