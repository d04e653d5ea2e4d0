import type { Ciphertext } from "@fame/ckks";
import { FameError } from "@fame/math";
import { contentsOf, EncryptedMatrix } from "../encrypted-matrix.ts";
import type { WorkOptions } from "../execution/pacer.ts";
import type { EvalKey } from "../keys/keys.ts";
import { checkSameKeygen, suiteOf } from "../kinds.ts";
import { type Shape, sizeText } from "../matrix.ts";
import { acceptFactors, type Operand } from "../operations/accept.ts";
import { arranged, type Factor, isPlain, shapeOf } from "../operations/factors.ts";
import { reread } from "../operations/job.ts";
import { partOf, type Region, tilesIn } from "../operations/parts.ts";
import { perform } from "../operations/perform.ts";
import type { Plain } from "../operations/plain.ts";
import { outcomeOf, planProduct } from "../operations/product.ts";
import { hasBlocks } from "../operations/product-programs.ts";
import type { Side } from "../program/program.ts";
import type { Facts } from "../tracking/facts.ts";
import { EXACT } from "../tracking/propagation.ts";

/** The rows or columns of a plaintext that a block needs, over the `magnitude` of the whole, and the whole's norm. */
export type PlainPanel = Omit<Plain, "errors">;

/** The rows of the left operand, or the columns of the right one, that a block needs. */
export type Panel = EncryptedMatrix | PlainPanel;

function requireBlocks(key: EvalKey): void {
  if (hasBlocks(suiteOf(key))) return;
  throw new FameError(
    "invalid-input",
    `The ${key.algorithm} algorithm keeps a matrix in one ciphertext, so its product has no blocks to share out. ` +
      "Multiply in one process, or make keys with the default algorithm.",
  );
}

/** A product whose blocks are computed elsewhere, by `multiplyBlock`. Put together they are `multiply`'s result, bit for bit. */
export class CutProduct {
  /** Of the product that is cut: the transpose of the one asked for, if both operands wait to be transposed. */
  readonly shape: Shape;
  readonly #key: EvalKey;
  readonly #operands: Readonly<Record<Side, EncryptedMatrix | Plain>>;
  readonly #facts: Facts;
  readonly #tiles: Ciphertext[] = [];
  #missing: number;

  private constructor(shape: Shape, key: EvalKey, operands: Record<Side, EncryptedMatrix | Plain>, facts: Facts) {
    this.shape = shape;
    this.#key = key;
    this.#operands = operands;
    this.#facts = facts;
    this.#missing = tilesIn(facts, { top: 0, left: 0, ...facts }).length;
  }

  /** Makes `multiply`'s refusals, and does here the little that comes before the product, such as a transpose. */
  static async of(a: Operand, b: Operand, key: EvalKey, options: WorkOptions = {}): Promise<CutProduct> {
    const factors = arranged(...acceptFactors(a, b, key));
    requireBlocks(key);
    const { facts } = outcomeOf(factors);
    // Levels that the product would drop need not travel.
    const ready = async (factor: Factor): Promise<EncryptedMatrix | Plain> =>
      isPlain(factor) ? factor : perform(reread(factor, { level: factors.level }), key, options);
    const operands = { left: await ready(factors.left), right: await ready(factors.right) };
    return new CutProduct(shapeOf(factors), key, operands, facts);
  }

  panel(side: Side, block: Region): Panel {
    const operand = this.#operands[side];
    const inner = this.shape[1];
    const region = side === "left" ? { ...block, left: 0, cols: inner } : { ...block, top: 0, rows: inner };
    if (!(operand instanceof EncryptedMatrix)) return partOf(operand, region);
    const { facts, tiles } = contentsOf(operand);
    const chosen = tilesIn(facts, region).map((index) => tiles[index]);
    return new EncryptedMatrix({ ...facts, rows: region.rows, cols: region.cols }, chosen);
  }

  /** Takes a block's result. One that was not planned as this product was is refused. */
  place(block: Region, result: EncryptedMatrix): void {
    checkSameKeygen(["the block", result], ["the evaluation key", this.#key]);
    const { facts, tiles } = contentsOf(result);
    const expected = { ...this.#facts, rows: block.rows, cols: block.cols, transposed: false };
    const fields = ["rows", "cols", "transposed", "level", "magnitude", "scale"] as const;
    const wrong = fields.find((field) => facts[field] !== expected[field]);
    if (wrong) {
      throw new FameError(
        "damaged-file",
        `This is not a block of the product: its ${wrong} is ${facts[wrong]}, not ${expected[wrong]}.`,
      );
    }
    for (const [i, index] of tilesIn(this.#facts, block).entries()) {
      if (!this.#tiles[index]) this.#missing--;
      this.#tiles[index] = tiles[i];
    }
  }

  result(): EncryptedMatrix {
    if (this.#missing > 0) throw new Error(`${this.#missing} tiles of the product have not been placed`);
    return new EncryptedMatrix(this.#facts, this.#tiles);
  }
}

/** One block of a product of the shape `whole`, from its two panels. */
export async function multiplyBlock(
  left: Panel,
  right: Panel,
  whole: Shape,
  key: EvalKey,
  options: WorkOptions = {},
): Promise<EncryptedMatrix> {
  const panels = [left, right];
  const [a, b] = panels.map((panel) => (panel instanceof EncryptedMatrix ? panel : panel.matrix));
  const [x, y] = acceptFactors(a, b, key).map((factor, i) =>
    isPlain(factor) ? { ...(panels[i] as PlainPanel), errors: EXACT } : factor,
  );
  requireBlocks(key);
  const [m, l, n] = whole;
  if (a.rows > m || a.cols !== l || b.cols > n) {
    throw new FameError(
      "shape-mismatch",
      `Panels of ${sizeText(a)} and ${sizeText(b)} are no part of a ${whole.join("x")} product.`,
    );
  }
  return perform(planProduct(x, y, whole), key, options);
}
