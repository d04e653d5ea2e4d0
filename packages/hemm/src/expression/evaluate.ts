import { FameError } from "@fame/math";
import type { GraphBuilder } from "../planner/graph/builder.ts";
import type { GraphNode } from "../planner/graph/graph.ts";
import { FUNCTIONS, type LanguageFunction, powerBySquaring, SUBSTITUTES } from "./functions.ts";
import { type Index, indexMatrix } from "./indexing.ts";
import { ExpressionError, type Span, suggestName } from "./mistake.ts";
import { parse } from "./parser.ts";
import type { Argument, Operator, Slice, Suffix, Syntax } from "./syntax.ts";
import { isList, mistake, toInteger, toNode, type Value } from "./values.ts";

type SyntaxOf<Kind> = Extract<Syntax, { kind: Kind }>;

/** What may stand before a function's name. */
const MODULES = ["np", "numpy"];
const TRUTH_VALUES = new Map([
  ["True", true],
  ["False", false],
]);
const METHODS = [...FUNCTIONS].filter(([, { isMethod }]) => isMethod).map(([name]) => name);

const ARITHMETIC: Readonly<Record<Exclude<Operator, "@">, (a: number, b: number) => number>> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "**": (a, b) => a ** b,
};

function applyToNumbers(operator: Exclude<Operator, "@">, a: number, b: number): number {
  const result = ARITHMETIC[operator](a, b);
  if (Number.isFinite(result)) return result;
  throw mistake(operator === "/" && b === 0 ? "This divides by zero." : "This gives no finite real number.");
}

function entryPower(graph: GraphBuilder, base: GraphNode, exponent: number): GraphNode {
  if (exponent === 0) return graph.filled(base, 1);
  const positiveBase = exponent < 0 ? graph.reciprocal(base) : base;
  return powerBySquaring(positiveBase, Math.abs(exponent), (a, b) => graph.entryProduct(a, b));
}

function applyOperator(graph: GraphBuilder, operator: Operator, left: Value, right: Value): Value {
  if (operator !== "@" && typeof left === "number" && typeof right === "number")
    return applyToNumbers(operator, left, right);
  if (operator === "@" && (typeof left === "number" || typeof right === "number"))
    throw mistake("@ multiplies two matrices. To multiply by a number, write *.");
  const a = toNode(graph, left);
  if (operator === "**") return entryPower(graph, a, toInteger(right, "The exponent"));
  const b = toNode(graph, right);
  switch (operator) {
    case "@":
      return graph.product(a, b);
    case "+":
      return graph.sum(a, b);
    case "-":
      return graph.difference(a, b);
    case "*":
      return graph.entryProduct(a, b);
    case "/":
      return graph.entryProduct(a, graph.reciprocal(b));
  }
}

/** The values of a call's arguments, in the order of the function's parameters. */
function bindArguments(
  name: string,
  { parameters, required }: LanguageFunction,
  given: { keyword?: string; value: Value }[],
): Value[] {
  const usage = `${name}(${parameters.join(", ")})`;
  const values: Value[] = [];
  for (const [position, { keyword, value }] of given.entries()) {
    const place = keyword === undefined ? position : parameters.indexOf(keyword);
    if (place < 0) throw mistake(`${name} has no argument ${keyword}. ${suggestName(keyword as string, parameters)}`);
    if (place >= parameters.length) {
      const cure = given.every((each) => each.keyword === undefined)
        ? " Put a shape or a list in brackets of its own."
        : "";
      throw mistake(`${usage} is given ${given.length} arguments.${cure}`);
    }
    if (values[place] !== undefined) throw mistake(`${usage} is given ${parameters[place]} twice.`);
    values[place] = value;
  }
  const missing = parameters.slice(0, required).find((_, place) => values[place] === undefined);
  if (missing) throw mistake(`${usage} is given no ${missing}.`);
  return values;
}

/** Turns the statements of one expression into the nodes of a graph. */
class Evaluator {
  readonly #text: string;
  readonly #graph: GraphBuilder;
  readonly #names: Map<string, Value>;

  constructor(text: string, graph: GraphBuilder, inputs: ReadonlyMap<string, Value>) {
    this.#text = text;
    this.#graph = graph;
    this.#names = new Map(inputs);
  }

  result(): GraphNode {
    const statements = parse(this.#text);
    const results = statements.map(({ name, value: syntax }, index) => {
      if (name === undefined && index < statements.length - 1) {
        const reason =
          "This step has no name, so its value is lost. Write NAME = before it, or join it to the next line with brackets.";
        throw new ExpressionError(this.#text, syntax, reason);
      }
      const value = this.#evaluate(syntax);
      if (name !== undefined) this.#names.set(name, value);
      return value;
    });
    const last = statements.length - 1;
    return this.#at(statements[last].value, () => toNode(this.#graph, results[last]));
  }

  /** The result of some work. A refusal that has no place yet gets this one. */
  #at<T>(span: Span, work: () => T): T {
    try {
      return work();
    } catch (error) {
      if (error instanceof ExpressionError || !(error instanceof FameError)) throw error;
      throw new ExpressionError(this.#text, span, error.message, error.code);
    }
  }

  /** Returns a value, and if it is a new matrix, names it after its text. */
  #labelled(value: Value, start: number, end: number): Value {
    if (typeof value === "object" && !isList(value)) this.#graph.label(value, this.#text.slice(start, end));
    return value;
  }

  #evaluate(syntax: Syntax): Value {
    switch (syntax.kind) {
      case "number":
        return syntax.value;
      case "name":
        return this.#at(syntax, () => this.#lookUp(syntax.name));
      case "list":
        return syntax.items.map((item) => this.#evaluate(item));
      case "negation": {
        const operand = this.#evaluate(syntax.operand);
        const negated = this.#at(syntax, () => applyOperator(this.#graph, "*", -1, operand));
        return this.#labelled(negated, syntax.start, syntax.end);
      }
      case "chain":
        return this.#evaluateChain(syntax);
      case "suffixed":
        return this.#evaluateSuffixed(syntax);
    }
  }

  #lookUp(name: string): Value {
    const value = this.#names.get(name) ?? TRUTH_VALUES.get(name);
    if (value !== undefined) return value;
    if (FUNCTIONS.has(name)) throw mistake(`${name} is a function. Call it, as in ${name}(X).`);
    throw mistake(`Nothing is named ${name}. ${suggestName(name, [...this.#names.keys()])}`);
  }

  #evaluateChain({ first, links, start }: SyntaxOf<"chain">): Value {
    let value = this.#evaluate(first);
    for (const link of links) {
      const left = value;
      const right = this.#evaluate(link.operand);
      const result = this.#at(link, () => applyOperator(this.#graph, link.operator, left, right));
      value = this.#labelled(result, start, link.end);
    }
    return value;
  }

  #evaluateSuffixed(syntax: SyntaxOf<"suffixed">): Value {
    const pending = [...syntax.suffixes];
    const applied = (): number => syntax.suffixes[syntax.suffixes.length - pending.length - 1].end;
    const callee = this.#takeFunctionName(syntax.base, pending);
    let value = callee
      ? this.#labelled(this.#callFunction(callee, pending), syntax.start, applied())
      : this.#evaluate(syntax.base);
    while (pending.length > 0) value = this.#labelled(this.#applySuffix(value, pending), syntax.start, applied());
    return value;
  }

  /** The function that `name(`, `np.name` or `np.linalg.name` stands for, if the base starts one of those. */
  #takeFunctionName(base: Syntax, pending: Suffix[]): (Span & { name: string }) | undefined {
    if (base.kind !== "name") return undefined;
    if (pending[0].kind === "call") return base;
    if (!MODULES.includes(base.name) || this.#names.has(base.name)) return undefined;
    if (pending[0].kind === "attribute" && pending[0].name === "linalg") pending.shift();
    const attribute = pending.shift();
    if (attribute?.kind === "attribute") return attribute;
    throw new ExpressionError(this.#text, base, `Expected a function after ${base.name}, as in ${base.name}.sum(X).`);
  }

  /** Calls a function with the next pending suffix as its arguments. A method gets its matrix as `receiver`. */
  #callFunction(callee: Span & { name: string }, pending: Suffix[], receiver?: Value): GraphNode {
    const { name } = callee;
    const definition = FUNCTIONS.get(name);
    const isMethod = receiver !== undefined;
    if (!definition || (isMethod && !definition.isMethod)) {
      const known = isMethod ? ["T", ...METHODS] : [...FUNCTIONS.keys()];
      const cure = definition ? `Write ${name}(X).` : (SUBSTITUTES.get(name) ?? suggestName(name, known));
      const fault = isMethod ? `A matrix has no .${name}` : `There is no function ${name}`;
      throw new ExpressionError(this.#text, callee, `${fault}. ${cure}`);
    }
    const call = pending.shift();
    if (call?.kind !== "call")
      throw new ExpressionError(this.#text, callee, `${name} must be called: write ${name}(...).`);
    let given = call.arguments.map(({ keyword, value }: Argument) => ({ keyword, value: this.#evaluate(value) }));
    // The method takes its sides one by one too, as NumPy's does.
    if (isMethod && name === "reshape" && given.length > 1 && given.every(({ keyword }) => keyword === undefined))
      given = [{ keyword: undefined, value: given.map(({ value }) => value) }];
    const all = isMethod ? [{ value: receiver }, ...given] : given;
    const span = { start: callee.start, end: call.end };
    return this.#at(span, () => definition.apply(this.#graph, bindArguments(name, definition, all)));
  }

  /** The value with the next pending suffix applied. A method takes two of them. */
  #applySuffix(value: Value, pending: Suffix[]): Value {
    const suffix = pending.shift() as Suffix;
    const matrix = this.#at(suffix, () => toNode(this.#graph, value));
    if (suffix.kind === "call")
      throw new ExpressionError(this.#text, suffix, "A matrix cannot be called. Is an operator missing?");
    if (suffix.kind === "index") {
      const indices = suffix.indices.map((index) => this.#evaluateIndex(index));
      return this.#at(suffix, () => indexMatrix(this.#graph, matrix, indices));
    }
    if (suffix.name === "T") return this.#at(suffix, () => this.#graph.transpose(matrix));
    return this.#callFunction(suffix, pending, matrix);
  }

  #evaluateIndex(index: Syntax | Slice): Index {
    if (index.kind !== "slice") return { value: this.#evaluate(index) };
    const [from, to, by] = [index.from, index.to, index.by].map((end) => end && this.#evaluate(end));
    return { slice: { from, to, by } };
  }
}

/** The node that an expression's last step gives. Its names stand for the `inputs`: nodes of the graph, or numbers. */
export function buildGraph(
  text: string,
  graph: GraphBuilder,
  inputs: ReadonlyMap<string, GraphNode | number>,
): GraphNode {
  return new Evaluator(text, graph, inputs).result();
}
