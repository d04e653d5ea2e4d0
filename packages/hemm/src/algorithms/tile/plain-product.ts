import { range } from "@fame/ckks/engine";
import type { Matrix } from "../../matrix.ts";
import { Builder } from "../../program/builder.ts";
import type { Constant, Program, Side, ValueId } from "../../program/program.ts";
import { sideWithin, TILE, tilesAcross } from "../layout.ts";
import { accumulateInto, type Block, emitBlocked, type Sums } from "./blocking.ts";
import { BABY_STEPS, DOWN, RIGHT, SLOTS } from "./directions.ts";

/** A plaintext tile's diagonals, by offset. */
type Diagonals = Map<number, Constant>;

const giantOf = (offset: number): number => Math.floor(offset / BABY_STEPS);
const babyOf = (offset: number): number => offset - BABY_STEPS * giantOf(offset);

/** Rows wrap round, so offsets down agree modulo 64. Offsets to the right do not. */
function offsetsOf(side: Side, inner: number, outer: number): number[] {
  const offsets = range(1 - outer, inner);
  return side === "right" ? offsets : [...new Set(offsets.map((z) => ((z + TILE / 2) & (TILE - 1)) - TILE / 2))];
}

/**
 * Output line x (a column if the plaintext is on the right, else a row) takes input line x + z times one entry.
 * Each diagonal is moved back by its giant step, which the sum makes good.
 */
function diagonalsOf(plain: Matrix, side: Side, t: number, index: number): Diagonals {
  const [innerSide, outerSide] = side === "right" ? [plain.rows, plain.cols] : [plain.cols, plain.rows];
  const [inner, outer] = [sideWithin(innerSide, t), sideWithin(outerSide, index)];
  const diagonal =
    (z: number): Constant =>
    () => {
      const real = new Float64Array(side === "right" ? TILE : SLOTS);
      for (let x = 0; x < outer; x++) {
        const k = side === "right" ? x + z : (x + z) & (TILE - 1);
        if (k < 0 || k >= inner) continue;
        const line = (x + BABY_STEPS * giantOf(z)) & (TILE - 1);
        if (side === "right") real[line] = plain.data[(t * TILE + k) * plain.cols + index * TILE + x];
        else real.fill(plain.data[(index * TILE + x) * plain.cols + t * TILE + k], line * TILE, (line + 1) * TILE);
      }
      return { real };
    };
  return new Map(offsetsOf(side, inner, outer).map((z) => [z, diagonal(z)]));
}

function accumulate(builder: Builder, { left, right, sums }: Block<Map<number, ValueId>, Diagonals>): void {
  const columns = right[0].flatMap((_, j) =>
    [...new Set(right.flatMap((tiles) => [...tiles[j].keys()].map(giantOf)))].map((giant) => ({ j, giant })),
  );
  const terms = left[0].flatMap((babies, t) => [...babies.keys()].map((baby) => ({ t, baby })));
  const x = left.flatMap((row) => terms.map(({ t, baby }) => row[t].get(baby) as ValueId));
  const factors = terms.flatMap(({ t, baby }) =>
    columns.map(({ j, giant }) => right[t][j].get(giant * BABY_STEPS + baby)),
  );
  const targets = sums.flatMap((row) => columns.map(({ j, giant }): [Sums, number] => [row[j], giant]));
  const dimensions = [left.length, terms.length, columns.length] as const;
  accumulateInto(targets, (into) =>
    builder.emitMany({ op: "multiplyPlain", dimensions, factors }, [...x, ...into], targets.length),
  );
}

/**
 * The product of an encrypted matrix with a plaintext one on its `side`, whose entries are at most 1 in size: a sum of
 * diagonals times rotations, with no skew and no relinearisation. Depth 1. `lines` is the encrypted matrix's other side.
 */
export function plainTileProduct(
  plain: Matrix,
  side: Side,
  lines: number,
  budget: number = Number.MAX_SAFE_INTEGER,
): Program {
  const [innerSide, outerSide] = side === "right" ? [plain.rows, plain.cols] : [plain.cols, plain.rows];
  const grid = [tilesAcross(lines), tilesAcross(innerSide), tilesAcross(outerSide)] as const;
  const direction = side === "right" ? RIGHT : DOWN;
  const builder = new Builder(SLOTS, grid[0] * grid[1]);
  const outputs = emitBlocked<Map<number, ValueId>, Diagonals>(
    builder,
    {
      grid,
      sizes: { left: 2 * BABY_STEPS, right: side === "right" ? 2 : TILE, sums: (2 * (2 * TILE)) / BABY_STEPS },
      left(i, t) {
        const babies = [...new Set(offsetsOf(side, sideWithin(innerSide, t), sideWithin(outerSide, 0)).map(babyOf))];
        const tile = side === "right" ? i * grid[1] + t : t * grid[0] + i;
        const values = builder.rotateAlong(
          tile,
          babies.map((baby) => [baby * direction]),
        );
        return new Map(babies.map((baby, at) => [baby, values[at]]));
      },
      right: (t, j) => diagonalsOf(plain, side, t, j),
      accumulate: (block) => accumulate(builder, block),
      finish: (sums) => builder.emit({ op: "rescale", levels: 1 }, builder.shiftedSum(sums, BABY_STEPS * direction)),
    },
    budget,
  );
  return builder.finish(side === "right" ? outputs.flat() : outputs[0].flatMap((_, j) => outputs.map((row) => row[j])));
}
