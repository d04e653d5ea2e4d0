import { range } from "@fame/ckks/internal";
import type { Size } from "../../matrix.ts";
import { Builder, type Route } from "../../program/builder.ts";
import type { Program, ValueId } from "../../program/program.ts";
import { DOWN } from "./directions.ts";
import { SLOTS, sideWithin, TILE, tilesAcross } from "./layout.ts";
import { nthRoute, routeTo } from "./routes.ts";

/** The rotations by whole rows that have keys at every level. */
const ROW_STEPS = [1, 2, 4, 8, 16].map((rows) => rows * DOWN);

/** A route for any number of rows that uses only those rotations. */
function routeOfRows(rows: number): Route {
  const route: number[] = [];
  let rest = (rows & (TILE - 1)) * DOWN;
  for (const step of ROW_STEPS.toReversed()) {
    for (; rest >= step; rest -= step) route.push(step);
  }
  return route;
}

/** The value rotated along a route, with its last ModDown pending. */
function shiftAlong(builder: Builder, value: ValueId, route: Route): ValueId {
  return route.reduce((shifted, step) => builder.emit({ op: "shift", step }, shifted), value);
}

/** The sum of a value and its rotations by 1 to `count - 1` lines, by doubling. */
function sumShifts(builder: Builder, value: ValueId, count: number, routeOf: (lines: number) => Route): ValueId {
  if (count === 1) return value;
  const isOdd = count % 2 === 1;
  const part = sumShifts(builder, value, isOdd ? count - 1 : count / 2, routeOf);
  const shifted = shiftAlong(builder, part, routeOf(isOdd ? 1 : count / 2));
  return builder.emit({ op: "add", disjoint: true }, isOdd ? value : part, shifted);
}

/** A tile whose first `count` lines are all the first line of the given one, whose other lines must be zero. */
function fillLines(builder: Builder, tile: ValueId, count: number, routeOf: (lines: number) => Route): ValueId {
  const before = sumShifts(builder, tile, count, routeOf);
  return builder.emit({ op: "rescale", levels: 0 }, shiftAlong(builder, before, routeOf(1 - count)));
}

/** The tiles along a side of some length, each filled from one tile. Whole ones differ only by their routes. */
function fillTiles(
  builder: Builder,
  tile: ValueId,
  length: number,
  routeOf: (lines: number) => Route,
  copyRoute: (copy: number) => Route,
): ValueId[] {
  const wholeTiles = Math.floor(length / TILE);
  const edge = sideWithin(length, wholeTiles);
  const whole =
    wholeTiles > 0
      ? builder.rotateAlong(fillLines(builder, tile, TILE, routeOf), range(0, wholeTiles).map(copyRoute))
      : [];
  return edge > 0 ? [...whole, fillLines(builder, tile, edge, routeOf)] : whole;
}

/** From one row to a matrix of this size, whose rows are all that row. Depth 0. */
export function repeatTileRow({ rows, cols }: Size): Program {
  const builder = new Builder(SLOTS, tilesAcross(cols));
  // The rows of a whole tile are equal, so a copy may end at any rotation by rows.
  const copyRoute = (copy: number): Route => nthRoute(ROW_STEPS, copy);
  const byColumn = range(0, tilesAcross(cols)).map((tile) =>
    builder.strand(() => fillTiles(builder, tile, rows, routeOfRows, copyRoute)),
  );
  return builder.finish(range(0, tilesAcross(rows)).flatMap((i) => byColumn.map((tiles) => tiles[i])));
}

/** From one column to a matrix of this size, whose columns are all that column. Depth 0. */
export function repeatTileColumn({ rows, cols }: Size): Program {
  const builder = new Builder(SLOTS, tilesAcross(rows));
  const copyRoute = (copy: number): Route => routeTo(0, copy);
  const byRow = range(0, tilesAcross(rows)).map((tile) =>
    builder.strand(() => fillTiles(builder, tile, cols, routeTo, copyRoute)),
  );
  return builder.finish(byRow.flat());
}
