import type { Side } from "../../matrix.ts";
import type { Route } from "../../program/builder.ts";
import { ANTIDIAGONAL, BABY_STEPS, DOWN, RIGHT } from "./directions.ts";
import { giantSteps, routeAlong } from "./routes.ts";

const EIGHT = BABY_STEPS / 2;

/**
 * Write a shift as z = 16p + 8q + r. Its term is rot(a, z RIGHT) * rot(b, z DOWN), and a rotation can be pulled out of a
 * product. An *outer* p pulls out 16p RIGHT, so the rotation of a no longer depends on p. An outer q pulls out 8q DOWN,
 * so that of b no longer depends on q. Each saves rotations of the operands, and costs more sums to relinearise.
 */
export interface Split {
  readonly outerP: boolean;
  readonly outerQ: boolean;
}

export const SPLITS: readonly Split[] = [true, false].flatMap((outerP) =>
  [true, false].map((outerQ) => ({ outerP, outerQ })),
);

/** A rotation of a or b that some term multiplies: how to reach it, and its place in the grid of products. */
export interface OperandRotation {
  readonly route: Route;
  /** The outer digit that it depends on, which is q for a and p for b, or 0. */
  readonly outer: number;
  /** The rest of z, which the two sides of a term share. */
  readonly inner: number;
}

export const OUTER_P_STEP = BABY_STEPS * RIGHT;
export const OUTER_Q_STEP = EIGHT * DOWN;

function rotationFor(side: Side, z: number, { outerP, outerQ }: Split): OperandRotation {
  const p = outerP ? Math.floor(z / BABY_STEPS) : 0;
  const q = outerQ ? Math.floor(z / EIGHT) & 1 : 0;
  const inner = z - BABY_STEPS * p - EIGHT * q;
  if (side === "left") return { route: [-q * EIGHT * ANTIDIAGONAL, ...routeAlong(RIGHT, inner)], outer: q, inner };
  return { route: [...giantSteps(p, ANTIDIAGONAL), ...routeAlong(DOWN, inner)], outer: p, inner };
}

/** The distinct rotations of a, on the left, or of b that some shifts need. */
export function rotationsFor(side: Side, shifts: readonly number[], split: Split): OperandRotation[] {
  const rotations = shifts.map((z) => rotationFor(side, z, split));
  const byPlace = new Map(rotations.map((rotation) => [`${rotation.outer} ${rotation.inner}`, rotation]));
  return [...byPlace.values()];
}
