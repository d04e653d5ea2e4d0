import type { StepSplit } from "@fame/ckks";
import { range } from "@fame/ckks/internal";
import type { Shape, Side } from "../../matrix.ts";
import { Builder } from "../../program/builder.ts";
import { type AddTerm, LinearMap } from "../../program/linear-map.ts";
import type { Program, ValueId } from "../../program/program.ts";
import type { Layout } from "../layout.ts";

// The tile product's method for one large matrix in one ciphertext, whose side need not divide the slot count. Rows then
// do not wrap round, so b comes in copies that each serve a quarter of the side in shifts. Masks are as large as
// ciphertexts here, so each skew is done as a fine one and a coarse one, which needs a sixth as many masks and one more
// level.

/** The matrices are padded to a square of side 4QR, and a shift is z = QR p + R q + r, with q < Q and r < R. */
interface Geometry {
  /** Q and R. */
  readonly qCount: number;
  readonly rCount: number;
  readonly side: number;
  readonly slots: number;
}

const P_DIGITS = [-2, -1, 0, 1];

function geometryOf(shape: Shape): Geometry {
  const quarter = Math.max(2, Math.ceil(Math.max(...shape) / 4));
  const qCount = Math.max(1, Math.round(Math.sqrt(quarter / 2.5)));
  const rCount = Math.ceil(quarter / qCount);
  const side = 4 * qCount * rCount;
  return { qCount, rCount, side, slots: 2 ** Math.ceil(Math.log2(side * (side + qCount * rCount))) };
}

/** Row-major, with rows of the padded side. */
export function packedLayout(shape: Shape): Layout {
  const { side, slots } = geometryOf(shape);
  return {
    slots,
    holds: ({ rows, cols }) => Math.max(rows, cols) <= side,
    ciphertextCount: () => 1,
    paddedSize: () => ({ rows: side, cols: side }),
    forEachEntry({ rows, cols }, _, visit) {
      for (let i = 0; i < rows; i++) {
        for (let j = 0; j < cols; j++) visit(i * side + j, i * cols + j);
      }
    },
  };
}

/** The fine and the coarse skew of each operand. The coarse tau has one map for each p. */
interface Skews {
  readonly fineSigma: LinearMap;
  readonly coarseSigma: LinearMap;
  readonly fineTau: LinearMap;
  readonly coarseTaus: LinearMap[];
}

function skewsOf({ qCount, rCount, side, slots }: Geometry, innerSide: number): Skews {
  const quarter = side / 4;
  const half = side / 2;
  const allColumns = range(0, side);
  const slotAt = (row: number, column: number): number => ((row + side) % side) * side + (column % side);
  const mapOver = (
    split: StepSplit,
    rows: number,
    columns: readonly number[],
    describeSlot: (addTerm: AddTerm, slot: number, i: number, j: number) => void,
  ): LinearMap =>
    new LinearMap({ slots, split, wrap: false }, (addTerm) => {
      for (let i = 0; i < rows; i++) {
        for (const j of columns) describeSlot(addTerm, i * side + j, i, j);
      }
    });

  const fineSigma = mapOver({ babySteps: side }, side, allColumns, (addTerm, slot, i, j) => {
    // Leaving out the padding of the inner side here is enough to keep the right operand's out of the result too.
    if ((j + (i % rCount)) % side < innerSide) addTerm(slot, slotAt(i, j + (i % rCount)));
  });
  const coarseSigma = mapOver({ babySteps: 2 * qCount, stride: rCount }, side, allColumns, (addTerm, slot, i, j) => {
    const column = j + i - (i % rCount);
    addTerm(slot, slotAt(i, column), 1, 0);
    addTerm(slot, slotAt(i, column + half), 0, 1);
  });
  const fineTau = mapOver({ babySteps: side, stride: side }, side, allColumns, (addTerm, slot, y, j) =>
    addTerm(slot, slotAt(y + (j % rCount), j)),
  );
  const coarseTaus = P_DIGITS.map((p) => {
    const split = { babySteps: 4 * qCount, stride: rCount * side };
    const columns = p < 0 ? allColumns.slice(half) : allColumns.slice(0, half);
    return mapOver(split, side + quarter - 1, columns, (addTerm, slot, y, j) => {
      const row = y + p * quarter + j - (j % rCount);
      addTerm(slot, slotAt(row, j), 1, 0);
      addTerm(slot, slotAt(row + half, j), 0, -1);
    });
  });
  return { fineSigma, coarseSigma, fineTau, coarseTaus };
}

/** The product of two matrices in the packed layout. Depth 3. */
export function packedProduct(shape: Shape): Program {
  const geometry = geometryOf(shape);
  const { qCount, rCount, side, slots } = geometry;
  const quarter = side / 4;
  const { fineSigma, coarseSigma, fineTau, coarseTaus } = skewsOf(geometry, shape[1]);
  const builder = new Builder(slots, 2);
  const skew = (input: ValueId, fine: LinearMap, maps: LinearMap[], operandSide: Side): ValueId[] => {
    const halfway = builder.emit({ op: "transform", maps: [fine], method: "mo-hlt" }, input);
    return builder.emitMany({ op: "transform", maps, method: "mo-hlt", side: operandSide }, [halfway], maps.length);
  };

  const [a] = skew(0, fineSigma, [coarseSigma], "left");
  const leftRoutes = range(0, qCount).flatMap((q) =>
    range(0, rCount).map((r) => [...new Array<number>(q).fill(rCount * (1 - side)), r]),
  );
  const left = builder.rotateAlong(a, leftRoutes);

  const byP = new Map<number, ValueId>();
  for (const [index, b] of skew(1, fineTau, coarseTaus, "right").entries()) {
    const p = P_DIGITS[index];
    const rightRoutes = range(0, rCount).map((r) => [-p * quarter, r * side]);
    const right = builder.rotateAlong(b, rightRoutes);
    const sums = builder.emitMany({ op: "multiply", dimensions: [qCount, rCount, 1] }, [...left, ...right], qCount);
    const byQ = new Map(sums.map((sum, q) => [q, builder.emit({ op: "relinearize" }, sum)]));
    byP.set(p, builder.shiftedSum(byQ, rCount * side));
  }
  const total = builder.emit({ op: "realPart" }, builder.shiftedSum(byP, quarter));
  return builder.finish([builder.emit({ op: "rescale", levels: 1 }, total)]);
}
