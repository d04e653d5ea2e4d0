import { range } from "@fame/ckks/internal";
import type { Size } from "../../matrix.ts";
import { Builder, forEachOutput } from "../../program/builder.ts";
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

/** The rotations by whole rows that have keys at every level. */
const ROW_STEPS = [1, 2, 4, 8, 16].map((rows) => rows * DOWN);

/** Route number `index` among all the routes of those rotations, the shortest first. */
function rowRoute(index: number): number[] {
  if (index === 0) return [];
  return [...rowRoute(Math.floor((index - 1) / ROW_STEPS.length)), ROW_STEPS[(index - 1) % ROW_STEPS.length]];
}

/**
 * Copies the first row of each tile, whose other rows are zero, into all the rows of `down` tiles. Depth 0.
 *
 * Equal ciphertexts would get equal noise in every later step, and a sum over them would pile it up. So each copy is
 * rotated by whole rows along a route of its own, which changes the ciphertext and leaves its slots as they are.
 */
export function tileBroadcast(across: number, down = 1): Program {
  const builder = new Builder(SLOTS, across);
  const columns = range(0, across).map((tile) =>
    builder.strand(() => {
      const doubled = [1, 2, 4, 8].reduce(
        (rows, count) => builder.sum(rows, builder.emit({ op: "shift", step: count * DOWN }, rows)),
        tile,
      );
      const quarters = new Map(range(0, TILE / BABY_STEPS).map((g) => [g, doubled]));
      const filled = builder.emit({ op: "rescale", levels: 0 }, builder.shiftedSum(quarters, BABY_STEPS * DOWN));
      return builder.rotateAlong(filled, range(0, down).map(rowRoute));
    }),
  );
  return builder.finish(range(0, down).flatMap((i) => columns.map((copies) => copies[i])));
}
