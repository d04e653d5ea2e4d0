import { type KeyEntry, keyEntries } from "@fame/ckks/internal";
import { entryProduct } from "../algorithms/entrywise.ts";
import { TILE, tiled } from "../algorithms/layout.ts";
import { plainTileProduct } from "../algorithms/tile/plain-product.ts";
import { tileBroadcast, tileTranspose } from "../algorithms/tile/rearrange.ts";
import { requirementsOf } from "../analysis/requirements.ts";
import type { Program } from "../program/program.ts";
import { freshLevel, layoutOf, primeLevel, productLevel, type Suite } from "./suite.ts";

/** The switching keys of a suite, each at the highest level where a program uses it. */
export function inventoryOf(suite: Suite): KeyEntry[] {
  const layout = layoutOf(suite);
  const rearrangements = layout === tiled ? [tileTranspose({ rows: TILE, cols: TILE }), tileBroadcast(1)] : [];
  const blank = { rows: TILE, cols: TILE, data: new Float64Array(TILE * TILE) };
  const plainProducts =
    layout === tiled ? (["left", "right"] as const).map((side) => plainTileProduct(blank, side, TILE)) : [];
  const uses: [Program[], number][] = [
    [[...suite.algorithm.samples(suite.shape, suite.hlt), ...plainProducts], productLevel(suite)],
    [[entryProduct(layout.slots, 1, 1n), ...rearrangements], freshLevel(suite)],
  ];
  const levels = new Map<number | string, number>();
  for (const [programs, start] of uses) {
    for (const [name, depth] of programs.flatMap((program) => [...requirementsOf(program).keys])) {
      levels.set(name, Math.max(levels.get(name) ?? 0, primeLevel(suite, start - depth)));
    }
  }
  const named = (name: string): false | { level: number } => levels.has(name) && { level: levels.get(name) as number };
  return keyEntries(suite.parameters, {
    rotations: [...levels].flatMap(([step, level]) => (typeof step === "number" ? [{ step, level }] : [])),
    relinearization: named("relinearization"),
    conjugation: named("conjugation"),
  });
}
