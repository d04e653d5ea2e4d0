import { describeValue, FameError } from "@fame/math/internal";
import { LARGEST_MAGNITUDE, powerOfTwoAbove, SMALLEST_MAGNITUDE } from "../../encrypted/metadata.ts";
import type { Matrix } from "../../matrix.ts";

/** Returns a magnitude, unless it is too near the ends of float64's range. */
export function checkMagnitude(magnitude: number): number {
  if (magnitude >= SMALLEST_MAGNITUDE && magnitude <= LARGEST_MAGNITUDE) return magnitude;
  const fault = magnitude > 1 ? "too large for float64" : "too small for float64";
  const direction = magnitude > 1 ? "down" : "up";
  throw new FameError(
    "too-large",
    `The entries could be ${fault}, which holds bounds from 2^${Math.log2(SMALLEST_MAGNITUDE)} to ` +
      `2^${Math.log2(LARGEST_MAGNITUDE)} here. Scale the matrices ${direction} first.`,
  );
}

export function largestEntry({ data }: Matrix): number {
  let largest = 0;
  for (let i = 0; i < data.length; i++) largest = Math.max(largest, Math.abs(data[i]));
  return largest;
}

/** A power of two that no entry exceeds. An all-zero matrix gets 1. */
export function boundOf(matrix: Matrix): number {
  return roundUpBound(largestEntry(matrix) || 1);
}

export function roundUpBound(bound: number): number {
  return checkMagnitude(powerOfTwoAbove(Math.max(SMALLEST_MAGNITUDE, bound)));
}

/** Refuses anything but a positive number, or a list of one for each column. `subject` starts the message. */
export function checkBounds(
  bound: unknown,
  cols: number,
  subject: string,
): asserts bound is number | readonly number[] {
  const bounds: unknown[] = Array.isArray(bound) ? [...bound] : [bound];
  const bad = bounds.findIndex((each) => !(Number.isFinite(each) && (each as number) > 0));
  if (bad >= 0)
    throw new FameError("invalid-input", `${subject} must be a positive number, not ${describeValue(bounds[bad])}.`);
  if (!Array.isArray(bound) || bound.length === cols) return;
  throw new FameError(
    "invalid-input",
    `${subject} is a list of ${bound.length}, and must have one number for each of the ${cols} columns.`,
  );
}
