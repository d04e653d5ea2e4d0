import type { Shape } from "../../matrix.ts";
import { memoize } from "../../memoize.ts";
import type { Algorithm, GeneralEncoding, ProductBlocks } from "../encoding.ts";
import { gatherTiles, piecesOf } from "./gather.ts";
import { SLOTS, TILE, tileLayout, tilesAcross, tilesIn } from "./layout.ts";
import { takesPieces } from "./plain-pieces.ts";
import { plainTileProduct } from "./plain-product.ts";
import { tileProduct } from "./product.ts";
import { repeatTileColumn, repeatTileRow } from "./repeat.ts";
import { SPLITS } from "./split.ts";
import { transposeTiles } from "./transpose.ts";

/** In products of two prepared tiles, by a worker's profile: reading and preparing a tile, and finishing and writing one. */
const INPUT_COST = 22;
const OUTPUT_COST = 8;

const blocks: ProductBlocks = {
  unit: TILE,
  largestSide: 16 * TILE,
  cost(shape) {
    const [m, k, n] = shape.map(tilesAcross);
    return k * (m + n) * INPUT_COST + m * n * (k + OUTPUT_COST);
  },
  ciphertextsIn: tilesIn,
};

const cachedProduct = memoize(16, (shape: Shape, whole?: Shape, workingPolynomials?: number) =>
  tileProduct(shape, { whole, workingPolynomials }),
);

function keyPrograms(): ReturnType<GeneralEncoding["keyPrograms"]> {
  const shape: Shape = [TILE, TILE, TILE];
  const tile = { rows: TILE, cols: TILE, data: new Float64Array(SLOTS) };
  return {
    products: [
      ...SPLITS.map((split) => tileProduct(shape, { split })),
      plainTileProduct({ shape, plain: tile, side: "left" }),
      plainTileProduct({ shape, plain: tile, side: "right" }),
    ],
    others: [transposeTiles(tile), repeatTileRow(tile)],
  };
}

const encoding: GeneralEncoding = {
  slots: SLOTS,
  productDepth: 2,
  layout: () => tileLayout,
  product(request) {
    const { shape, whole, workingPolynomials, gathers } = request;
    return gathers ? tileProduct(shape, request) : cachedProduct(shape, whole, workingPolynomials);
  },
  absorbs(request, side) {
    const gather = request.gathers?.[side];
    const pieces = gather && piecesOf(gather);
    return pieces !== undefined && (!("plain" in request) || takesPieces(request, pieces));
  },
  plainProduct: plainTileProduct,
  transpose: transposeTiles,
  repeatRow: repeatTileRow,
  repeatColumn: repeatTileColumn,
  gather: gatherTiles,
  blocks,
  keyPrograms,
};

/** The default: a grid of 64 x 64 tiles. One set of keys serves every shape, and the spare level pays for a transpose. */
export const tiles: Algorithm = { spareLevels: 1, needsShape: false, hlts: [], encoding: () => encoding };
