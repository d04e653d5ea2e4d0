import { FameError } from "@fame/math";
import type { GraphBuilder } from "../planner/graph/builder.ts";
import type { GraphNode } from "../planner/graph/graph.ts";

/** What a part of an expression stands for. Lists and truth values serve only as arguments. */
export type Value = number | boolean | GraphNode | readonly Value[];

/** A mistake in a part of the expression. The evaluator adds its place. */
export const mistake = (reason: string): FameError => new FameError("invalid-input", reason);

export const isList = (value: Value): value is readonly Value[] => Array.isArray(value);

export function describe(value: Value): string {
  if (typeof value === "number") return String(value);
  if (typeof value === "boolean") return value ? "True" : "False";
  return isList(value) ? "a list" : "a matrix";
}

/** A value as a matrix. A number is a 1x1. */
export function toNode(graph: GraphBuilder, value: Value): GraphNode {
  if (typeof value === "number") return graph.number(value);
  if (typeof value === "object" && !isList(value)) return value;
  const cure = isList(value) ? " Give a matrix a name, and pass it as a plaintext." : "";
  throw mistake(`Expected a matrix or a number, not ${describe(value)}.${cure}`);
}

/** `subject` starts the message. */
export function toInteger(value: Value, subject: string, least: number = Number.NEGATIVE_INFINITY): number {
  if (typeof value === "number" && Number.isSafeInteger(value) && value >= least) return value + 0;
  const range = Number.isFinite(least) ? `, ${least} or more` : "";
  throw mistake(`${subject} must be a whole number${range}, not ${describe(value)}.`);
}
