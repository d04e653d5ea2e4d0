import { range } from "@fame/ckks/internal";
import { distinct } from "../../collections.ts";
import type { Matrix, Side } from "../../matrix.ts";
import { Builder } from "../../program/builder.ts";
import type { SlotVector } from "../../program/linear-map.ts";
import type { Constant, Program, ValueId } from "../../program/program.ts";
import type { PlainProductRequest } from "../encoding.ts";
import { accumulateInto, type Chunk, emitGridProduct, type GridProduct } from "./blocking.ts";
import { BABY_STEPS, DOWN, RIGHT } from "./directions.ts";
import { SLOTS, sideWithin, TILE, tilesAcross } from "./layout.ts";
import { routeAlong } from "./split.ts";

/** An encrypted tile's rotations, by baby step. */
type BabySteps = Map<number, ValueId>;

/** A plaintext tile's diagonals, by offset. Each is moved back by its giant step, which the sum makes good. */
type Diagonals = Map<number, Constant>;

const HALF = TILE / 2;

const giantOf = (offset: number): number => Math.floor(offset / BABY_STEPS);
const babyOf = (offset: number): number => offset - BABY_STEPS * giantOf(offset);

/**
 * The offsets of a plaintext tile's diagonals, given its inner and outer sides. Offsets to the right are all distinct.
 * Offsets down wrap round, and each serves the one 32 further on too.
 */
function offsetsOf(side: Side, inner: number, outer: number): number[] {
  const offsets = range(1 - outer, inner);
  return side === "right" ? offsets : distinct(offsets.map((z) => ((z + HALF / 2) & (HALF - 1)) - HALF / 2));
}

/**
 * Diagonal z of tile (t, j) of a plaintext on the right: output column x takes input column x + z times one entry. It
 * depends on the column alone, so it encodes quickly.
 */
function columnDiagonal({ rows, cols, data }: Matrix, t: number, j: number, z: number): SlotVector {
  const real = new Float64Array(TILE);
  const end = Math.min(sideWithin(cols, j), sideWithin(rows, t) - z);
  for (let x = Math.max(0, -z); x < end; x++) {
    real[(x + BABY_STEPS * giantOf(z)) & (TILE - 1)] = data[(t * TILE + x + z) * cols + j * TILE + x];
  }
  return { real };
}

/**
 * Diagonal z of tile (i, t) of a plaintext on the left: output row y takes input rows y + z and y + z + 32. Each such
 * diagonal needs a whole FFT, so the pairing halves the work.
 */
function rowDiagonal({ rows, cols, data }: Matrix, t: number, i: number, z: number): SlotVector {
  const partFor = (offset: number, sign: number): Float64Array => {
    const part = new Float64Array(SLOTS);
    for (let y = 0; y < sideWithin(rows, i); y++) {
      const k = (y + offset) & (TILE - 1);
      const start = ((y + BABY_STEPS * giantOf(z)) & (TILE - 1)) * TILE;
      if (k < sideWithin(cols, t)) part.fill(sign * data[(i * TILE + y) * cols + t * TILE + k], start, start + TILE);
    }
    return part;
  };
  return { real: partFor(z, 1), imaginary: partFor(z + HALF, -1) };
}

/** The tile, plus i times the tile 32 rows further on. */
function pairRows(builder: Builder, tile: ValueId): ValueId {
  const [far] = builder.rotateAlong(tile, [routeAlong(DOWN, HALF)]);
  return builder.sum(tile, builder.emit({ op: "multiplyByI" }, far));
}

/** Emits a chunk as one grid product, with a row for each encrypted tile and a column for each output and giant step. */
function accumulate(builder: Builder, { left, right, sums }: Chunk<BabySteps, Diagonals>): void {
  const columns = right[0].flatMap((_, j) => {
    const giants = distinct(right.flatMap((tiles) => [...tiles[j].keys()].map(giantOf)));
    return giants.map((giant) => ({ j, giant }));
  });
  const terms = left[0].flatMap((babies, t) => [...babies.keys()].map((baby) => ({ t, baby })));
  const values = left.flatMap((row) => terms.map(({ t, baby }) => row[t].get(baby) as ValueId));
  const constants = terms.flatMap(({ t, baby }) =>
    columns.map(({ j, giant }) => right[t][j].get(giant * BABY_STEPS + baby)),
  );
  const targets = sums.flatMap((row) => columns.map(({ j, giant }) => ({ sums: row[j], name: giant })));
  const dimensions = [left.length, terms.length, columns.length] as const;
  accumulateInto(targets, (into) =>
    builder.emitMany({ op: "multiplyPlain", dimensions, constants }, [...values, ...into], targets.length),
  );
}

/**
 * The product of an encrypted matrix with a plaintext one: a sum of diagonals times rotations, with no skew and no
 * relinearisation. Depth 1. In the grid product the encrypted tiles always stand on the left, so with the plaintext on
 * the left the grid is the transposed one.
 */
export function plainTileProduct(request: PlainProductRequest): Program {
  const {
    shape: [m, l, n],
    plain,
    side,
    origin = { top: 0, left: 0 },
  } = request;
  const isRight = side === "right";
  const plainOuterSide = isRight ? n : m;
  const encryptedTiles = tilesAcross(isRight ? m : n);
  const innerTiles = tilesAcross(l);
  const direction = isRight ? RIGHT : DOWN;
  const builder = new Builder(SLOTS, encryptedTiles * innerTiles);
  const product: GridProduct<BabySteps, Diagonals> = {
    grid: [encryptedTiles, innerTiles, tilesAcross(plainOuterSide)],
    polynomials: { left: 2 * BABY_STEPS, ...(isRight ? { right: 2, sums: 16 } : { right: 1.5 * HALF, sums: 4 }) },
    prepareLeft(i, t) {
      const babies = distinct(offsetsOf(side, sideWithin(l, t), sideWithin(plainOuterSide, 0)).map(babyOf));
      const tile = isRight ? i * innerTiles + t : pairRows(builder, t * encryptedTiles + i);
      const routes = babies.map((baby) => [baby * direction]);
      const values = builder.rotateAlong(tile, routes);
      return new Map(babies.map((baby, at) => [baby, values[at]]));
    },
    prepareRight(t, j) {
      const diagonal = isRight ? columnDiagonal : rowDiagonal;
      const top = origin.top + TILE * (isRight ? t : j);
      const left = origin.left + TILE * (isRight ? j : t);
      const dither = `${side} factor ${top} ${left}`;
      const offsets = offsetsOf(side, sideWithin(l, t), sideWithin(plainOuterSide, j));
      return new Map(offsets.map((z) => [z, { values: () => diagonal(plain, t, j, z), dither, index: z + TILE }]));
    },
    accumulate: (chunk) => accumulate(builder, chunk),
    finish(sums) {
      const total = builder.shiftedSum(sums, BABY_STEPS * direction);
      const real = isRight ? total : builder.emit({ op: "realPart" }, total);
      return builder.emit({ op: "rescale", levels: 1 }, real);
    },
  };
  const outputs = emitGridProduct(builder, product, request.workingPolynomials);
  return builder.finish(isRight ? outputs.flat() : outputs[0].flatMap((_, j) => outputs.map((row) => row[j])));
}
