import { ANTIDIAGONAL, BABY_STEPS, DOWN, RIGHT } from "./directions.ts";

const EIGHT = BABY_STEPS / 2;

/**
 * Write a shift as z = 16p + 8q + r. Its term is rot(a, z RIGHT) * rot(b, z DOWN), and a rotation can be pulled out of a
 * product. An *outer* p pulls out 16p RIGHT, so the left factor no longer depends on p. An outer q pulls out 8q DOWN,
 * so the right factor no longer depends on q. Each saves rotations of the operands, and costs more sums to relinearise.
 */
export interface Split {
  readonly outerP: boolean;
  readonly outerQ: boolean;
}

export const SPLITS: readonly Split[] = [true, false].flatMap((outerP) =>
  [true, false].map((outerQ) => ({ outerP, outerQ })),
);

/** One factor of a term: how to rotate to it, and its place in the grid of products. */
export interface Factor {
  readonly route: readonly number[];
  /** The outer digit that it depends on, or 0. */
  readonly outer: number;
  /** The rest of z, which the two factors of a term share. */
  readonly inner: number;
}

export const OUTER_P_STEP = BABY_STEPS * RIGHT;
export const OUTER_Q_STEP = EIGHT * DOWN;

/** The distinct left or right factors for some shifts. */
export function factorsOf(side: "left" | "right", shifts: readonly number[], { outerP, outerQ }: Split): Factor[] {
  const factors = new Map<string, Factor>();
  for (const z of shifts) {
    const [p, q] = [outerP ? z >> 4 : 0, outerQ ? (z >> 3) & 1 : 0];
    const inner = z - BABY_STEPS * p - EIGHT * q;
    const sixteens = (count: number, direction: number): number[] =>
      new Array(Math.abs(count)).fill(Math.sign(count) * BABY_STEPS * direction);
    const [outer, direction, first] =
      side === "left" ? [q, RIGHT, [-q * EIGHT * ANTIDIAGONAL]] : [p, DOWN, sixteens(p, ANTIDIAGONAL)];
    const route = [...first, ...sixteens(inner >> 4, direction), (inner & (BABY_STEPS - 1)) * direction];
    factors.set(`${outer} ${inner}`, { route, outer, inner });
  }
  return [...factors.values()];
}
