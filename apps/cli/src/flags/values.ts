import type { Shape } from "@fame/hemm";
import { InvalidArgumentError } from "commander";

// Parsers of flags' values. Commander puts the flag and the value that it was given before each message.

export function parsePositiveInteger(text: string): number {
  if (/^\d{1,15}$/.test(text) && Number(text) > 0) return Number(text);
  throw new InvalidArgumentError("Give a whole number, 1 or more.");
}

export function parseNonNegativeInteger(text: string): number {
  if (/^\d{1,15}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a whole number, 0 or more.");
}

export function parseLineCount(text: string): number {
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a whole number, 0 or more.");
}

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?$/i;

export function isNumberText(text: string): boolean {
  return NUMBER.test(text);
}

/** A decimal number. One that overflows float64, or underflows to zero, is refused. */
export function parseNumber(text: string): number {
  const significand = NUMBER.exec(text)?.[1];
  const value = Number(text);
  const underflows = value === 0 && Number(significand) !== 0;
  if (significand && Number.isFinite(value) && !underflows) return value;
  throw new InvalidArgumentError("Give a number that float64 can hold, such as 0.5 or 1e-3.");
}

export function parsePositiveNumber(text: string): number {
  const value = parseNumber(text);
  if (value > 0) return value;
  throw new InvalidArgumentError("Give a number above 0.");
}

/** One bound for all of a matrix's entries, or from a list with commas, one for each column. */
export function parseBounds(text: string): number | number[] {
  return text.includes(",")
    ? text.split(",").map((bound) => parsePositiveNumber(bound.trim()))
    : parsePositiveNumber(text);
}

/** The sides of an m x l matrix times an l x n one, from "MxLxN". */
export function parseShape(text: string): Shape {
  const sides = text.split(/[x×,-]/i);
  if (sides.length !== 3) throw new InvalidArgumentError("Give three sides, such as 300x200x100.");
  const [m, l, n] = sides.map(parsePositiveInteger);
  return [m, l, n];
}
