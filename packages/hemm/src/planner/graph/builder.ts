import { FameError } from "@fame/math";
import { sumOf } from "../../collections.ts";
import { digestOf } from "../../digest.ts";
import { checkSize, type Matrix, type Size, sizeText, transposeMatrix } from "../../matrix.ts";
import { combineEntries, mapEntries, multiplyMatrices, selectEntries } from "./folding.ts";
import type { GraphNode, GraphOperation, NodeOf } from "./graph.ts";
import { flattenSelection, isWholeOperand, type SelectionFrom, selectionOf, stackSelection } from "./selections.ts";

export const MAX_OPERATIONS = 1000;

/**
 * The plaintext work that building a graph may take, in multiplications: this much for any expression, and more for
 * each entry of its inputs. Writing an entry counts as several.
 */
const FREE_WORK = 2 ** 28;
const WORK_PER_INPUT_ENTRY = 2 ** 12;
const WORK_PER_WRITE = 8;

const LONGEST_LABEL = 60;

type Constant = NodeOf<"constant">;

const isConstant = (node: GraphNode): node is Constant => node.op === "constant";

/** A node as a number times a node that is not scaled. */
function splitFactor(node: GraphNode): { factor: number; base: GraphNode } {
  return node.op === "scale" ? { factor: node.factor, base: node.operands[0] } : { factor: 1, base: node };
}

/** The product of two scalar factors, unless it leaves the range in which float64 keeps all its digits. */
function multiplyFactors(a: number, b: number): number {
  const product = a * b;
  if (Number.isFinite(product) && (Math.abs(product) >= 2 ** -1022 || a === 0 || b === 0)) return product;
  throw new FameError("too-large", `The factors ${a} and ${b} multiply to a number outside float64's range.`);
}

/** The number that a known 1x1 constant holds. */
function numberIn(node: GraphNode): number | undefined {
  return isConstant(node) && !node.isBound && node.matrix.data.length === 1 ? node.matrix.data[0] : undefined;
}

/**
 * Makes the nodes of one computation. It checks sizes, folds operations on constants, shares repeated operations, and
 * moves scalar factors outward, where they merge.
 */
export class GraphBuilder {
  readonly #nodes = new Map<string, GraphNode>();
  readonly #labels = new Map<GraphNode, string>();
  #nextId = 0;
  #operations = 0;
  #workLeft = FREE_WORK;

  /** An encrypted input. */
  input(name: string, size: Size): GraphNode {
    this.#workLeft += WORK_PER_INPUT_ENTRY * size.rows * size.cols;
    return this.#node({ op: "input", name }, [], size, name);
  }

  /** A plaintext input. With `isBound`, the matrix only bounds the size of each entry. */
  plaintext(matrix: Matrix, isBound = false): GraphNode {
    this.#workLeft += WORK_PER_INPUT_ENTRY * matrix.data.length;
    return this.#constant(`input ${this.#nextId}`, matrix, isBound);
  }

  number(value: number): GraphNode {
    return this.filled({ rows: 1, cols: 1 }, value);
  }

  filled({ rows, cols }: Size, value: number): GraphNode {
    const makeMatrix = (): Matrix => ({ rows, cols, data: new Float64Array(rows * cols).fill(value) });
    return this.#fold(`${value}`, [], { rows, cols }, makeMatrix);
  }

  /** Gives a node the text that messages and plans call it by, unless it has one. */
  label(node: GraphNode, text: string): void {
    const line = text.replace(/#.*/g, "").replace(/\s+/g, " ");
    if (this.#labels.has(node)) return;
    this.#labels.set(node, line.length <= LONGEST_LABEL ? line : `${line.slice(0, 28)} ... ${line.slice(-27)}`);
  }

  /** Gives an input the name that messages call it by, such as its file's. */
  rename(node: GraphNode, name: string): void {
    this.#labels.set(node, name);
  }

  hasLabel(node: GraphNode): boolean {
    return this.#labels.has(node);
  }

  /** A node's label, or for one that the expression does not spell out, a text made from its operands' labels. */
  labelOf(node: GraphNode): string {
    if (!this.#labels.has(node)) this.label(node, this.#spellOut(node));
    return this.#labels.get(node) as string;
  }

  scale(node: GraphNode, by: number): GraphNode {
    if (isConstant(node)) return this.#foldEntries("*", node, this.number(by), (x, y) => x * y);
    const { factor: own, base } = splitFactor(node);
    const factor = multiplyFactors(own, by);
    return factor === 1 ? base : this.#node({ op: "scale", factor }, [base], node, `${factor}`);
  }

  sum(a: GraphNode, b: GraphNode): GraphNode {
    const size = this.#broadcastSize(a, b, "a sum");
    if (isConstant(a) && isConstant(b)) return this.#foldEntries("+", a, b, (x, y) => x + y);
    const left = splitFactor(a);
    const right = splitFactor(b);
    if (left.base === right.base) return this.scale(left.base, left.factor + right.factor);
    return this.#commutative("sum", a, b, size);
  }

  difference(a: GraphNode, b: GraphNode): GraphNode {
    this.#broadcastSize(a, b, "a difference");
    const negated = this.scale(b, -1);
    this.label(negated, this.labelOf(b));
    return this.sum(a, negated);
  }

  entryProduct(a: GraphNode, b: GraphNode): GraphNode {
    const size = this.#broadcastSize(a, b, "an entry-wise operation");
    if (isConstant(a) && isConstant(b)) return this.#foldEntries("*", a, b, (x, y) => x * y);
    if (isConstant(a)) return this.entryProduct(b, a);
    const number = numberIn(b);
    if (number !== undefined) return this.scale(a, number);
    const left = splitFactor(a);
    const right = splitFactor(b);
    return this.scale(
      this.#commutative("entryProduct", left.base, right.base, size),
      multiplyFactors(left.factor, right.factor),
    );
  }

  /** One over each entry, of a plaintext that is known. */
  reciprocal(node: GraphNode): GraphNode {
    const name = this.labelOf(node);
    if (!isConstant(node))
      throw new FameError(
        "invalid-input",
        `This divides by ${name}, which is encrypted. Divide by a number or a plaintext.`,
      );
    if (node.isBound)
      throw new FameError(
        "invalid-input",
        `This divides by ${name}, whose size alone cannot bound the result. Give its values.`,
      );
    if (node.matrix.data.includes(0))
      throw new FameError("invalid-input", `This divides by ${name}, which holds a zero.`);
    const reciprocal = this.#foldEntries("/", this.number(1) as Constant, node, (x, y) => x / y);
    this.label(reciprocal, name);
    return reciprocal;
  }

  product(a: GraphNode, b: GraphNode): GraphNode {
    if (a.cols !== b.rows) {
      const rule = "The left one must have as many columns as the right one has rows. Swap or transpose them.";
      throw this.#shapeMismatch(a, b, rule);
    }
    const size = { rows: a.rows, cols: b.cols };
    if (isConstant(a) && isConstant(b)) {
      this.#spend(a.rows * a.cols * b.cols);
      return this.#fold("@", [a, b], size, multiplyMatrices);
    }
    const left = splitFactor(a);
    const right = splitFactor(b);
    return this.scale(
      this.#node({ op: "product" }, [left.base, right.base], size),
      multiplyFactors(left.factor, right.factor),
    );
  }

  transpose(node: GraphNode): GraphNode {
    const size = { rows: node.cols, cols: node.rows };
    if (isConstant(node)) return this.#fold("T", [node], size, transposeMatrix);
    const { factor, base } = splitFactor(node);
    if (base.op === "transpose") return this.scale(base.operands[0], factor);
    return this.scale(this.#node({ op: "transpose" }, [base], size), factor);
  }

  /** The matrix of a size whose entry (i, j) is the node's at the row-major index that `indexAt` gives. */
  select(node: GraphNode, size: Size, indexAt: (i: number, j: number) => number): GraphNode {
    this.#checkNewMatrix(size);
    const { factor, base } = splitFactor(node);
    const selected = this.selectFrom({ operands: [base], selection: selectionOf(size, indexAt) }, size);
    return factor === 1 ? selected : this.scale(selected, factor);
  }

  /** The parts below one another, along the rows, or beside one another. */
  stack(parts: readonly GraphNode[], along: "rows" | "cols"): GraphNode {
    const across = along === "rows" ? "cols" : "rows";
    const odd = parts.find((part) => part[across] !== parts[0][across]);
    if (odd) {
      const rule = along === "rows" ? "For vstack they need as many columns." : "For hstack they need as many rows.";
      throw this.#shapeMismatch(parts[0], odd, rule);
    }
    const size = { rows: parts[0].rows, cols: parts[0].cols, [along]: sumOf(parts.map((part) => part[along])) };
    this.#checkNewMatrix(size);
    return this.selectFrom({ operands: parts, selection: stackSelection(parts, along, size) }, size);
  }

  /** A selection from any nodes: what it takes from encrypted ones, plus what it takes from constants. */
  selectFrom(given: SelectionFrom, size: Size): GraphNode {
    const constants = given.operands.filter(isConstant);
    const { operandOf, indexOf } = given.selection;
    const foldConstants = (): GraphNode =>
      this.#fold(
        `${given.operands.map(({ id }) => id)} ${digestOf(operandOf, indexOf)}`,
        constants,
        size,
        (...matrices) => {
          const present = given.operands.map((operand) =>
            isConstant(operand) ? matrices[constants.indexOf(operand)] : undefined,
          );
          return selectEntries(present, size, given.selection);
        },
      );
    const flat = flattenSelection(given);
    if (flat.operands.length === 0) return foldConstants();
    if (isWholeOperand(flat, size)) return flat.operands[0];
    const { selection } = flat;
    this.#countOperations(flat.operands.length - 1);
    const encrypted = this.#node(
      { op: "select", selection },
      flat.operands,
      size,
      digestOf(selection.operandOf, selection.indexOf),
    );
    return constants.length === 0 ? encrypted : this.sum(encrypted, foldConstants());
  }

  #spellOut(node: GraphNode): string {
    const [a, b] = node.operands
      .map((operand) => this.labelOf(operand))
      .map((text) => (/ [-+*/@] /.test(text) ? `(${text})` : text));
    switch (node.op) {
      case "input":
        return node.name;
      case "constant":
        return `${numberIn(node) ?? `constant(${sizeText(node)})`}`;
      case "scale":
        return `${node.factor} * ${a}`;
      case "transpose":
        return `${a}.T`;
      case "select":
        return `${a}[...]`;
      default:
        return `${a} ${{ sum: "+", entryProduct: "*", product: "@" }[node.op]} ${b}`;
    }
  }

  #shapeMismatch(a: GraphNode, b: GraphNode, rule: string): FameError {
    const sizes = [a, b].map((node) => `${this.labelOf(node)} is ${sizeText(node)}`).join(" and ");
    return new FameError("shape-mismatch", `The shapes do not match: ${sizes}. ${rule}`);
  }

  /** The size of an entry-wise result, by NumPy's rule. */
  #broadcastSize(a: GraphNode, b: GraphNode, operation: string): Size {
    const size = { rows: Math.max(a.rows, b.rows), cols: Math.max(a.cols, b.cols) };
    const fits = ({ rows, cols }: Size): boolean => [1, size.rows].includes(rows) && [1, size.cols].includes(cols);
    if (fits(a) && fits(b)) return size;
    const rule = `For ${operation} each side must be the same in both, or 1: a single row or column is repeated.`;
    throw this.#shapeMismatch(a, b, rule);
  }

  #spend(work: number): void {
    this.#workLeft -= work;
    if (this.#workLeft >= 0) return;
    throw new FameError(
      "too-large",
      "The expression asks for too much work on plaintexts. Compute its plaintext parts first, and pass them by name.",
    );
  }

  #countOperations(count: number): void {
    this.#operations += count;
    if (this.#operations <= MAX_OPERATIONS) return;
    throw new FameError(
      "too-large",
      `The expression has more than ${MAX_OPERATIONS} operations on encrypted matrices. Compute it in parts.`,
    );
  }

  #checkNewMatrix(size: Size): void {
    checkSize(size, "The result");
    this.#spend(WORK_PER_WRITE * size.rows * size.cols);
  }

  /** The node of an operation. `details` must tell it from any other of its kind on the same operands. */
  #node(operation: GraphOperation, operands: readonly GraphNode[], { rows, cols }: Size, details = ""): GraphNode {
    const key = [operation.op, operands.map(({ id }) => id), rows, cols, details].join(" ");
    const known = this.#nodes.get(key);
    if (known) return known;
    checkSize({ rows, cols }, "The result");
    if (operands.length > 0) this.#countOperations(1);
    const node = { ...operation, id: this.#nextId, operands, rows, cols };
    this.#nextId++;
    this.#nodes.set(key, node);
    return node;
  }

  /** The operands are put in one order, with a constant last, so that a + b and b + a are one node. */
  #commutative(op: "sum" | "entryProduct", a: GraphNode, b: GraphNode, size: Size): GraphNode {
    const isInOrder = isConstant(b) || (!isConstant(a) && a.id <= b.id);
    return this.#node({ op }, isInOrder ? [a, b] : [b, a], size);
  }

  #constant(details: string, matrix: Matrix, isBound: boolean): GraphNode {
    const { rows, cols, data } = matrix;
    return this.#node({ op: "constant", matrix: { rows, cols, data }, isBound }, [], matrix, details);
  }

  /** The constant that an operation on constants gives. If one is only a bound, the same work on sizes gives a bound. */
  #fold(
    operation: string,
    operands: readonly Constant[],
    size: Size,
    compute: (...matrices: Matrix[]) => Matrix,
  ): GraphNode {
    this.#checkNewMatrix(size);
    const isBound = operands.some((operand) => operand.isBound);
    const matrix = compute(
      ...operands.map((operand) => (isBound ? mapEntries(operand.matrix, Math.abs) : operand.matrix)),
    );
    if (!matrix.data.every(Number.isFinite))
      throw new FameError("too-large", "This gives plaintext entries that are too large for float64.");
    return this.#constant(`${operation} ${operands.map(({ id }) => id)}`, matrix, isBound);
  }

  #foldEntries(operation: string, a: Constant, b: GraphNode, combine: (x: number, y: number) => number): GraphNode {
    const size = { rows: Math.max(a.rows, b.rows), cols: Math.max(a.cols, b.cols) };
    return this.#fold(operation, [a, b as Constant], size, (x, y) => combineEntries(x, y, size, combine));
  }
}
