import { range } from "@fame/ckks/internal";
import type { Size } from "../../matrix.ts";
import { memoize } from "../../memoize.ts";
import { Builder, forEachOutput, type Route } from "../../program/builder.ts";
import { LinearMap } from "../../program/linear-map.ts";
import type { Program, ValueId } from "../../program/program.ts";
import { ANTIDIAGONAL, BABY_STEPS, DOWN } from "./directions.ts";
import { SLOTS, sideWithin, TILE, tileLayout, tilesAcross } from "./layout.ts";

/** Its keys are needed at the top level, where keys are largest, so it takes half as many baby steps. */
const transposeMap = memoize(256, (height: number, width: number) => {
  const options = { slots: SLOTS, split: { babySteps: BABY_STEPS / 2, stride: ANTIDIAGONAL }, wrap: false };
  return new LinearMap(options, (addTerm) => {
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < width; x++) addTerm(x * TILE + y, y * TILE + x);
    }
  });
});

/** From a matrix of this size to its transpose. Depth 1. */
export function transposeTiles(size: Size): Program {
  const tilesDown = tilesAcross(size.rows);
  const count = tileLayout.ciphertextCount(size);
  return forEachOutput(SLOTS, count, count, (builder, output) => {
    const i = output % tilesDown;
    const j = Math.floor(output / tilesDown);
    const maps = [transposeMap(sideWithin(size.rows, i), sideWithin(size.cols, j))];
    return builder.emit({ op: "transform", maps, method: "mo-hlt" }, i * tilesAcross(size.cols) + j);
  });
}

/** The rotations by whole rows that have keys at every level. */
const ROW_STEPS = [1, 2, 4, 8, 16].map((rows) => rows * DOWN);

/** Route number `index` among all the routes of those rotations, the shortest first. */
function rowRoute(index: number): Route {
  if (index === 0) return [];
  return [...rowRoute(Math.floor((index - 1) / ROW_STEPS.length)), ROW_STEPS[(index - 1) % ROW_STEPS.length]];
}

/** A tile whose rows are all the first row of the given one, whose other rows must be zero. */
function fillTile(builder: Builder, tile: ValueId): ValueId {
  let quarter = tile;
  for (let rows = 1; rows < BABY_STEPS; rows *= 2) {
    quarter = builder.sum(quarter, builder.emit({ op: "shift", step: rows * DOWN }, quarter));
  }
  const quarters = new Map(range(0, TILE / BABY_STEPS).map((g) => [g, quarter]));
  return builder.emit({ op: "rescale", levels: 0 }, builder.shiftedSum(quarters, BABY_STEPS * DOWN));
}

/**
 * From one row to a matrix of this size, whose rows are all that row. Depth 0.
 *
 * Equal ciphertexts would get equal noise in every later operation, and a sum over them would pile it up. So each copy
 * is rotated by whole rows along a route of its own, which changes the ciphertext and leaves its slots as they are.
 */
export function repeatTileRow({ rows, cols }: Size): Program {
  const builder = new Builder(SLOTS, tilesAcross(cols));
  const routes = range(0, tilesAcross(rows)).map(rowRoute);
  const copiesByColumn = range(0, tilesAcross(cols)).map((tile) =>
    builder.strand(() => builder.rotateAlong(fillTile(builder, tile), routes)),
  );
  return builder.finish(routes.flatMap((_, i) => copiesByColumn.map((copies) => copies[i])));
}
