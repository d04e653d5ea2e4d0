import { sumOf } from "../../collections.ts";
import type { Route } from "../../program/builder.ts";
import { BABY_STEPS, DOWN, RIGHT } from "./directions.ts";
import { SLOTS, TILE } from "./layout.ts";

/** The route of `count` times 16 steps in a direction. A negative count goes back. */
export function giantSteps(count: number, direction: number): number[] {
  return new Array<number>(Math.abs(count)).fill(Math.sign(count) * BABY_STEPS * direction);
}

/** The route of any number of steps in a direction: giant steps, and then one baby step, which may be 0. */
export function routeAlong(direction: number, count: number): number[] {
  const giants = Math.floor(count / BABY_STEPS);
  return [...giantSteps(giants, direction), (count - BABY_STEPS * giants) * direction];
}

/** The number from -period / 2 up that is congruent to `value`. */
function centre(value: number, period: number): number {
  return ((value + period / 2) & (period - 1)) - period / 2;
}

/** The `index`-th of all the lists of some steps, the shortest first. */
export function nthRoute(steps: readonly number[], index: number): number[] {
  if (index === 0) return [];
  return [...nthRoute(steps, Math.floor((index - 1) / steps.length)), steps[(index - 1) % steps.length]];
}

const DETOUR_STEPS = Array.from({ length: BABY_STEPS - 1 }, (_, i) => (i + 1) * DOWN);

/**
 * A route for any rotation of a tile.
 *
 * Equal ciphertexts get equal noise in every later operation, and a sum over them would pile it up. So each copy of a
 * tile takes a `detour` of its own, which changes the ciphertext and leaves its slots as they would be.
 */
export function routeTo(offset: number, detour = 0): Route {
  const start = nthRoute(DETOUR_STEPS, detour);
  const rest = (offset - sumOf(start)) & (SLOTS - 1);
  const columns = centre(rest, TILE);
  const rows = centre((rest - columns) / TILE, TILE);
  return [...start, ...routeAlong(DOWN, rows), ...routeAlong(RIGHT, columns)].filter((step) => step !== 0);
}
