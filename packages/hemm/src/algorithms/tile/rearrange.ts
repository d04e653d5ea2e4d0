import { range } from "@fame/ckks/internal";
import type { Size } from "../../matrix.ts";
import { forEachOutput } from "../../program/builder.ts";
import { LinearMap } from "../../program/linear-map.ts";
import type { Program } from "../../program/program.ts";
import { sideWithin, TILE, tiled, tilesAcross } from "../layout.ts";
import { ANTIDIAGONAL, BABY_STEPS, DOWN, SLOTS } from "./directions.ts";

/** From a matrix of this size to its transpose. Depth 1. Its keys sit at the top level, so it takes half as many. */
export function tileTranspose(size: Size): Program {
  const [down, across] = [tilesAcross(size.rows), tilesAcross(size.cols)];
  const options = { slots: SLOTS, split: { babySteps: BABY_STEPS / 2, stride: ANTIDIAGONAL }, wrap: false };
  return forEachOutput(SLOTS, tiled.tileCount(size), tiled.tileCount(size), (builder, tile) => {
    const [i, j] = [tile % down, Math.floor(tile / down)];
    const [height, width] = [sideWithin(size.rows, i), sideWithin(size.cols, j)];
    const map = LinearMap.of(`tile transpose ${height} ${width}`, options, (put) => {
      for (let y = 0; y < height; y++) for (let x = 0; x < width; x++) put(x * TILE + y, y * TILE + x);
    });
    return builder.emit({ op: "transform", maps: [map], method: "mo-hlt" }, i * across + j);
  });
}

/** Copies the first row of each tile, whose other rows are zero, into all 64, by doubling. Depth 0. */
export function tileBroadcast(tiles: number): Program {
  return forEachOutput(SLOTS, tiles, tiles, (builder, tile) => {
    const doubled = [1, 2, 4, 8].reduce(
      (rows, count) => builder.sum(rows, builder.emit({ op: "shift", step: count * DOWN }, rows)),
      tile,
    );
    const copies = new Map(range(0, TILE / BABY_STEPS).map((g) => [g, doubled]));
    return builder.emit({ op: "rescale", levels: 0 }, builder.shiftedSum(copies, BABY_STEPS * DOWN));
  });
}
