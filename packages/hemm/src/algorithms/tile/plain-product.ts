import { range } from "@fame/ckks/internal";
import type { Matrix, Origin } from "../../matrix.ts";
import { Builder } from "../../program/builder.ts";
import type { Vector } from "../../program/linear-map.ts";
import type { Constant, Program, Side, ValueId } from "../../program/program.ts";
import { sideWithin, TILE, tilesAcross } from "../layout.ts";
import { accumulateInto, type Block, emitBlocked, type Sums } from "./blocking.ts";
import { BABY_STEPS, DOWN, RIGHT, SLOTS } from "./directions.ts";

/** A plaintext tile's diagonals, by offset. Each is moved back by its giant step, which the sum makes good. */
type Diagonals = Map<number, Constant>;

const giantOf = (offset: number): number => Math.floor(offset / BABY_STEPS);
const babyOf = (offset: number): number => offset - BABY_STEPS * giantOf(offset);

const HALF = TILE / 2;

/** Offsets to the right are all distinct. Offsets down wrap round, and each serves the one 32 further on too. */
function offsetsOf(side: Side, inner: number, outer: number): number[] {
  const offsets = range(1 - outer, inner);
  return side === "right" ? offsets : [...new Set(offsets.map((z) => ((z + HALF / 2) & (HALF - 1)) - HALF / 2))];
}

/** Output column x takes input column x + z times one entry. These depend on the column alone, so they encode quickly. */
function columnDiagonal({ rows, cols, data }: Matrix, t: number, j: number, z: number): Vector {
  const real = new Float64Array(TILE);
  for (let x = Math.max(0, -z); x < Math.min(sideWithin(cols, j), sideWithin(rows, t) - z); x++) {
    real[(x + BABY_STEPS * giantOf(z)) & (TILE - 1)] = data[(t * TILE + x + z) * cols + j * TILE + x];
  }
  return { real };
}

/** Output row y takes input rows y + z and y + z + 32. These each need a whole FFT, so the pairing halves the work. */
function rowDiagonal({ rows, cols, data }: Matrix, t: number, i: number, z: number): Vector {
  const [real, imaginary] = [0, 1].map((far) => {
    const part = new Float64Array(SLOTS);
    for (let y = 0; y < sideWithin(rows, i); y++) {
      const [k, start] = [(y + z + far * HALF) & (TILE - 1), ((y + BABY_STEPS * giantOf(z)) & (TILE - 1)) * TILE];
      if (k < sideWithin(cols, t))
        part.fill((far ? -1 : 1) * data[(i * TILE + y) * cols + t * TILE + k], start, start + TILE);
    }
    return part;
  });
  return { real, imaginary };
}

/** The tile, plus i times the tile 32 rows further on. */
function paired(builder: Builder, tile: ValueId): ValueId {
  const [far] = builder.rotateAlong(tile, [new Array(HALF / BABY_STEPS).fill(BABY_STEPS * DOWN)]);
  return builder.sum(tile, builder.emit({ op: "multiplyByI" }, far));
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
 * `origin` is where `plain` starts in the whole operand, which its dithers are named after.
 */
export function plainTileProduct(
  plain: Matrix,
  side: Side,
  lines: number,
  budget: number = Number.MAX_SAFE_INTEGER,
  origin: Origin = { top: 0, left: 0 },
): Program {
  const [innerSide, outerSide] = side === "right" ? [plain.rows, plain.cols] : [plain.cols, plain.rows];
  const grid = [tilesAcross(lines), tilesAcross(innerSide), tilesAcross(outerSide)] as const;
  const direction = side === "right" ? RIGHT : DOWN;
  const builder = new Builder(SLOTS, grid[0] * grid[1]);
  const outputs = emitBlocked<Map<number, ValueId>, Diagonals>(
    builder,
    {
      grid,
      sizes: { left: 2 * BABY_STEPS, ...(side === "right" ? { right: 2, sums: 16 } : { right: 1.5 * HALF, sums: 4 }) },
      left(i, t) {
        const babies = [...new Set(offsetsOf(side, sideWithin(innerSide, t), sideWithin(outerSide, 0)).map(babyOf))];
        const tile = side === "right" ? i * grid[1] + t : paired(builder, t * grid[0] + i);
        const values = builder.rotateAlong(
          tile,
          babies.map((baby) => [baby * direction]),
        );
        return new Map(babies.map((baby, at) => [baby, values[at]]));
      },
      right(t, j) {
        const diagonal = side === "right" ? columnDiagonal : rowDiagonal;
        const offsets = offsetsOf(side, sideWithin(innerSide, t), sideWithin(outerSide, j));
        const [down, across] = side === "right" ? [t, j] : [j, t];
        const dither = `${side} factor ${origin.top + TILE * down} ${origin.left + TILE * across}`;
        return new Map(offsets.map((z) => [z, { values: () => diagonal(plain, t, j, z), dither, index: z + TILE }]));
      },
      accumulate: (block) => accumulate(builder, block),
      finish(sums) {
        const total = builder.shiftedSum(sums, BABY_STEPS * direction);
        return builder.emit(
          { op: "rescale", levels: 1 },
          side === "right" ? total : builder.emit({ op: "realPart" }, total),
        );
      },
    },
    budget,
  );
  return builder.finish(side === "right" ? outputs.flat() : outputs[0].flatMap((_, j) => outputs.map((row) => row[j])));
}
