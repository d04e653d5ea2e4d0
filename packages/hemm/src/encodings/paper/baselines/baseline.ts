import type { Role } from "../../../encrypted/metadata.ts";
import type { TransformMethod } from "../../../keys/profile.ts";
import type { Shape, Side, Size } from "../../../matrix.ts";
import type { Program, ValueId } from "../../../program/program.ts";
import { type Layout, markEntries, pack } from "../../layout.ts";
import { BaselineBuilder } from "./builder.ts";

/** The slots of the smallest ring that keys are made in. A variant that stays within them costs no larger ring. */
export const FREE_SLOTS = 4096;

/** One of a program's two inputs. */
export interface Input {
  readonly id: ValueId;
  readonly side: Side;
}

/** A layout for one size of matrix, in one ciphertext. An entry may sit in several slots. */
interface Placement extends Layout {
  readonly size: Size;
}

/** A baseline at one shape: what the client lays out in the clear, and what the server computes. */
export interface Baseline {
  readonly slots: number;
  readonly depth: number;
  /** How many times the variance of its error may exceed that of the paper's general algorithm. */
  readonly noiseGain: number;
  readonly placements: Readonly<Record<Role, Placement>>;
  /** Each term of the result must pass through one mask of each side, because those masks set its scale. */
  build(builder: BaselineBuilder, a: Input, b: Input): ValueId;
}

/** A baseline's product, with its linear transforms run by some method. */
export function baselineProgram({ slots, build }: Baseline, method: TransformMethod): Program {
  const builder = new BaselineBuilder(slots, method);
  return builder.finish(build(builder, { id: 0, side: "left" }, { id: 1, side: "right" }));
}

/** Says that a slot holds the matrix's entry (row, column). */
export type Place = (slot: number, row: number, column: number) => void;

function placement(slots: number, size: Size, describe: (place: Place) => void): Placement {
  return {
    slots,
    size,
    paddedSize: (own) => own,
    // The baselines leave partial sums in the slots that hold no entry.
    slotLimits(_, ciphertext) {
      return markEntries(this, size, ciphertext, Number.POSITIVE_INFINITY);
    },
    ciphertextCount: () => 1,
    holds: ({ rows, cols }) => rows === size.rows && cols === size.cols,
    forEachEntry: (_, __, visit) => describe((slot, row, column) => visit(slot, row * size.cols + column)),
  };
}

export function forEachCell(rows: number, cols: number, visit: (i: number, j: number) => void): void {
  for (let j = 0; j < cols; j++) for (let i = 0; i < rows; i++) visit(i, j);
}

export function placementsOf(
  slots: number,
  [m, l, n]: Shape,
  describe: Readonly<Record<Role, (place: Place) => void>>,
): Baseline["placements"] {
  return {
    left: placement(slots, { rows: m, cols: l }, describe.left),
    right: placement(slots, { rows: l, cols: n }, describe.right),
    result: placement(slots, { rows: m, cols: n }, describe.result),
  };
}

function transposedPlacement({ slots, size, forEachEntry }: Placement): Placement {
  return placement(slots, { rows: size.cols, cols: size.rows }, (place) =>
    forEachEntry(size, 0, (slot, index) => place(slot, index % size.cols, Math.floor(index / size.cols))),
  );
}

/** From a baseline for n-l-m to one for m-l-n, since the transpose of AB is B'A'. Only the client's packing changes. */
export function mirrorBaseline(baseline: Baseline): Baseline {
  const { left, right, result } = baseline.placements;
  return {
    ...baseline,
    placements: {
      left: transposedPlacement(right),
      right: transposedPlacement(left),
      result: transposedPlacement(result),
    },
    build: (builder, a, b) => baseline.build(builder, b, a),
  };
}

/** Whether a matrix that is laid out for one role has every entry just where another role wants it. */
export function areInterchangeable({ placements }: Baseline, first: Role, second: Role): boolean {
  if (first === second) return true;
  const { size } = placements[first];
  if (!placements[second].holds(size)) return false;
  const numbered = { ...size, data: Float64Array.from({ length: size.rows * size.cols }, (_, index) => index + 1) };
  const wanted = pack(placements[second], numbered, 0);
  return pack(placements[first], numbered, 0).every((entry, slot) => entry === wanted[slot]);
}
