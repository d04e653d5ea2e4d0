import { range } from "@fame/ckks/internal";
import type { Shape } from "../../matrix.ts";
import { Builder } from "../../program/builder.ts";
import type { Program, ValueId } from "../../program/program.ts";
import { sideWithin, tilesAcross } from "../layout.ts";
import { accumulateInto, type Block, emitBlocked, type Sums } from "./blocking.ts";
import { SLOTS } from "./directions.ts";
import { Loop } from "./skews.ts";
import { type Factor, factorsOf, OUTER_P_STEP, OUTER_Q_STEP, SPLITS, type Split } from "./split.ts";

/** In NTTs with two primes: a hoisted rotation; and a relinearisation with the rotation that follows it. */
const ROTATION_COST = 6;
const SUM_COST = 15;

export interface TileOptions {
  /** How many polynomials may be live at once. Default: no limit. */
  readonly budget?: number;
  /** Default: the cheapest by count. */
  readonly split?: Split;
  /** The product that this one is a block of output tiles of. The block then has the very bits that it has there. */
  readonly whole?: Shape;
}

/** A prepared tile: by inner index, then by outer digit. */
type Prepared = Map<number, Map<number, ValueId>>;

const gridOf = ([m, l, n]: Shape): Shape => [tilesAcross(m), tilesAcross(l), tilesAcross(n)];

/** How many left factors, right factors and sums the first tiles have. */
function countsOf(loop: Loop, split: Split): { left: number; right: number; sums: number } {
  const [left, right] = (["left", "right"] as const).map((side) => factorsOf(side, loop.shifts().flat(), split));
  const digits = (factors: Factor[]): number => new Set(factors.map(({ outer }) => outer)).size;
  return { left: left.length, right: right.length, sums: digits(left) * digits(right) };
}

function cheapestSplit(loop: Loop, [m, k, n]: Shape): Split {
  const cost = (split: Split): number => {
    const { left, right, sums } = countsOf(loop, split);
    return ROTATION_COST * k * (m * left + n * right) + SUM_COST * m * n * sums;
  };
  return SPLITS.reduce((best, split) => (cost(split) < cost(best) ? split : best));
}

function addFactors(builder: Builder, prepared: Prepared, source: ValueId, factors: readonly Factor[]): Prepared {
  const values = builder.rotateAlong(
    source,
    factors.map(({ route }) => route),
  );
  for (const [i, { inner, outer }] of factors.entries())
    prepared.set(inner, (prepared.get(inner) ?? new Map()).set(outer, values[i]));
  return prepared;
}

/**
 * All the terms of a block, as one grid product: a row for each left tile and q, a column for each right tile and p.
 * Thin edge tiles lack some rows or columns, so their terms form smaller grids that come after the whole one.
 */
function accumulate(builder: Builder, { left, right, sums }: Block<Prepared, Prepared>): void {
  const grids = new Map<string, { rows: number[][]; columns: number[][] }[]>();
  right.forEach((tiles, t) => {
    for (const inner of left[0][t].keys()) {
      const lines = (prepared: readonly Prepared[]): number[][] =>
        prepared.flatMap((tile, index) => [...(tile.get(inner) ?? [])].map(([outer, value]) => [index, outer, value]));
      const term = { rows: lines(left.map((row) => row[t])), columns: lines(tiles) };
      const pattern = [term.rows, term.columns]
        .map((list) => list.map(([index, outer]) => `${index}:${outer}`))
        .join(" ");
      if (term.columns.length > 0 && !grids.get(pattern)?.push(term)) grids.set(pattern, [term]);
    }
  });
  for (const terms of grids.values()) {
    const [{ rows, columns }] = terms;
    const x = rows.flatMap((_, row) => terms.map((term) => term.rows[row][2]));
    const y = terms.flatMap((term) => term.columns.map(([, , value]) => value));
    const targets = rows.flatMap(([i, q]) => columns.map(([j, p]): [Sums, number] => [sums[i][j], 2 * p + q]));
    const dimensions = [rows.length, terms.length, columns.length] as const;
    accumulateInto(targets, (into) =>
      builder.emitMany({ op: "multiply", dimensions }, [...x, ...y, ...into], targets.length),
    );
  }
}

/**
 * Relinearises each sum once, however many inner tiles went into it, and rotates it into place. A tile that is `alone`
 * has no others to run beside, so it gives each p a strand.
 */
function finish(builder: Builder, sums: Sums, alone: boolean): ValueId {
  const sumFor = (p: number): ValueId => {
    const byQ = [0, 1].flatMap((q): [number, ValueId][] => {
      const sum = sums.get(2 * p + q);
      return sum === undefined ? [] : [[q, builder.emit({ op: "relinearize" }, sum)]];
    });
    return builder.shiftedSum(new Map(byQ), OUTER_Q_STEP);
  };
  const ps = [...new Set([...sums.keys()].map((name) => name >> 1))];
  const byP = new Map(ps.map((p) => [p, alone ? builder.strand(() => sumFor(p)) : sumFor(p)]));
  if (alone) builder.stage();
  const total = builder.emit({ op: "realPart" }, builder.shiftedSum(byP, OUTER_P_STEP));
  return builder.emit({ op: "rescale", levels: 1 }, total);
}

/** The default product, of depth 2, for any shape. The inputs are the left operand's tiles, then the right's. */
export function tileProduct([m, l, n]: Shape, options: TileOptions = {}): Program {
  const grid = gridOf([m, l, n]);
  const whole = options.whole ?? [m, l, n];
  const loops = range(0, grid[1]).map(
    (t) => new Loop(sideWithin(whole[0], 0), sideWithin(l, t), sideWithin(whole[2], 0)),
  );
  const split = options.split ?? cheapestSplit(loops[0], gridOf(whole));
  const counts = countsOf(loops[0], split);
  const builder = new Builder(SLOTS, grid[1] * (grid[0] + grid[2]));
  const outputs = emitBlocked<Prepared, Prepared>(
    builder,
    {
      grid,
      sizes: { left: 2 * counts.left, right: 2 * counts.right, sums: 3 * counts.sums },
      left(i, t) {
        const maps = [loops[t].sigma(sideWithin(m, i))];
        const a = builder.emit({ op: "transform", maps, method: "mo-hlt", side: "left" }, i * grid[1] + t);
        return addFactors(builder, new Map(), a, factorsOf("left", loops[t].shifts().flat(), split));
      },
      right(t, j) {
        const [maps, shifts] = [loops[t].taus(sideWithin(n, j)), loops[t].shifts(sideWithin(n, j))];
        const input = grid[0] * grid[1] + t * grid[2] + j;
        const halves = builder.emitMany(
          { op: "transform", maps, method: "mo-hlt", side: "right" },
          [input],
          maps.length,
        );
        return halves.reduce<Prepared>(
          (prepared, b, i) => addFactors(builder, prepared, b, factorsOf("right", shifts[i], split)),
          new Map(),
        );
      },
      accumulate: (block) => accumulate(builder, block),
      finish: (sums) => finish(builder, sums, grid[0] * grid[2] === 1),
    },
    options.budget ?? Number.MAX_SAFE_INTEGER,
  );
  return builder.finish(outputs.flat());
}
