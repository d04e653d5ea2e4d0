import { range } from "@fame/ckks/internal";
import { distinct, sumOf } from "../../collections.ts";
import { Builder } from "../../program/builder.ts";
import type { SlotVector } from "../../program/linear-map.ts";
import type { Constant, Program, ValueId } from "../../program/program.ts";
import type { Gather, PlainProductRequest } from "../encoding.ts";
import { BABY_STEPS, DOWN } from "./directions.ts";
import { inputCountOf, type Piece, piecesOf } from "./gather.ts";
import { SLOTS, TILE } from "./layout.ts";
import { babyOf, giantOf, PlainFactor } from "./plain-factor.ts";

// The product with a plaintext, where the encrypted operand is gathered from pieces. Each piece's weights go into the
// diagonals that multiply it. Those are then whole limbs, and no two tiles share them, so it suits only small products.

const MOST_CONSTANTS = 2048;

/** Each piece along the inner side of one row or column of encrypted tiles, with the inner tile that it is in. */
function piecesAlong(factor: PlainFactor, pieces: readonly Piece[][], line: number): { t: number; piece: Piece }[] {
  return range(0, factor.innerTiles).flatMap((t) =>
    pieces[factor.encryptedTile(line, t)].map((piece) => ({ t, piece })),
  );
}

/** Whether the product can read its encrypted operand from these pieces. */
export function takesPieces(request: PlainProductRequest, pieces: readonly Piece[][]): boolean {
  const factor = new PlainFactor(request);
  const constants = sumOf(pieces.map(({ length }) => length)) * factor.outerTiles * factor.offsets(0, 0).length;
  return constants <= MOST_CONSTANTS;
}

/** A diagonal that multiplies a piece rotated by `step`, times the weights of the slots that it meets. */
function weighDiagonal({ real, imaginary }: SlotVector, weights: Float64Array, step: number): SlotVector {
  const weigh = (part: Float64Array, offset: number): Float64Array =>
    Float64Array.from(
      { length: SLOTS },
      (_, slot) => part[slot % part.length] * weights[(slot + offset) & (SLOTS - 1)],
    );
  // Imaginary parts meet the rows that are paired with the others, half a tile further on.
  return { real: weigh(real, step), imaginary: imaginary && weigh(imaginary, step + (TILE / 2) * DOWN) };
}

export function plainProductOfPieces(request: PlainProductRequest, gather: Gather): Program {
  const factor = new PlainFactor(request);
  const pieces = piecesOf(gather) as Piece[][];
  const builder = new Builder(SLOTS, inputCountOf(gather));
  const outputsFor = (line: number): ValueId[] => {
    const terms = piecesAlong(factor, pieces, line).flatMap(({ t, piece }, which) => {
      const [placed] = builder.rotateAlong(piece.input, [piece.route]);
      return [...factor.emitBabySteps(builder, placed, t)].map(([baby, value]) => ({ t, piece, which, baby, value }));
    });
    return range(0, factor.outerTiles).map((j) => {
      const offsetsByTile = range(0, factor.innerTiles).map((t) => factor.offsets(t, j));
      const giants = distinct(offsetsByTile.flat().map(giantOf));
      const constants = terms.flatMap(({ t, piece, which, baby }) =>
        giants.map((giant): Constant | undefined => {
          const z = giant * BABY_STEPS + baby;
          if (!offsetsByTile[t].includes(z)) return undefined;
          const { values, dither, index } = factor.constant(t, j, z);
          const weighted = (): SlotVector =>
            weighDiagonal(values(), piece.weights.values, babyOf(z) * factor.direction);
          return { values: weighted, dither: `${dither} for line ${line}, piece ${which}`, index };
        }),
      );
      const dimensions = [1, terms.length, giants.length] as const;
      const inputs = terms.map(({ value }) => value);
      const sums = builder.emitMany({ op: "multiplyPlain", dimensions, constants }, inputs, giants.length);
      return factor.emitFinish(builder, new Map(giants.map((giant, i) => [giant, sums[i]])));
    });
  };
  const outputs = range(0, factor.encryptedTiles).map((line) => builder.strand(() => outputsFor(line)));
  return builder.finish(factor.inResultOrder(outputs));
}
