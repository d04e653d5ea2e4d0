import type { StepSplit } from "@fame/ckks";
import { range } from "@fame/ckks/internal";
import type { Shape } from "../matrix.ts";
import { Builder } from "../program/builder.ts";
import { LinearMap, type Put } from "../program/linear-map.ts";
import type { Program, Side, ValueId } from "../program/program.ts";
import { type Layout, onesAt } from "./layout.ts";

// The tile product's method for one large matrix in one ciphertext, whose side need not divide the slot count. Rows then
// do not wrap round, so b comes in copies that each serve a quarter of the side in shifts. Masks are as large as
// ciphertexts here, so each skew is done in two steps, which needs a sixth as many of them and one more level.

/** The matrices are padded to a square of side 4QR, and a shift is z = QR p + R q + r, with p from -2 to 1. */
function digitsOf(shape: Shape): { q: number; r: number; side: number; slots: number } {
  const quarter = Math.max(2, Math.ceil(Math.max(...shape) / 4));
  const q = Math.max(1, Math.round(Math.sqrt(quarter / 2.5)));
  const r = Math.ceil(quarter / q);
  const side = 4 * q * r;
  return { q, r, side, slots: 2 ** Math.ceil(Math.log2(side * (side + q * r))) };
}

/** Row-major, with rows of the padded side. */
export function packedLayout(shape: Shape): Layout {
  const { side, slots } = digitsOf(shape);
  return {
    slots,
    paddedSize: () => ({ rows: side, cols: side }),
    slotLimits(size, tile) {
      return onesAt(this, size, tile);
    },
    tileCount: () => 1,
    holds: ({ rows, cols }) => Math.max(rows, cols) <= side,
    forEachEntry({ rows, cols }, _, visit) {
      for (let i = 0; i < rows; i++) for (let j = 0; j < cols; j++) visit(i * side + j, i * cols + j);
    },
  };
}

/** Depth 3. */
export function packedProduct(shape: Shape): Program {
  const { q: qs, r: rs, side, slots } = digitsOf(shape);
  const [quarter, half] = [side / 4, side / 2];
  const builder = new Builder(slots, 2);
  const at = (row: number, column: number): number => ((row + side) % side) * side + (column % side);
  const map = (
    name: string,
    split: StepSplit,
    rows: number,
    columns: number[],
    entry: (put: Put, slot: number, i: number, j: number) => void,
  ) =>
    LinearMap.of(`packed ${name} ${side} ${rs}`, { slots, split, wrap: false }, (put) => {
      for (let i = 0; i < rows; i++) for (const j of columns) entry(put, i * side + j, i, j);
    });
  const apply = (input: ValueId, maps: LinearMap[], role?: Side): ValueId[] =>
    builder.emitMany({ op: "transform", maps, method: "mo-hlt", side: role }, [input], maps.length);

  const all = range(0, side);
  const fineSigma = map(`fine sigma ${shape[1]}`, { babySteps: side }, side, all, (put, slot, i, j) => {
    // Leaving out the padding of the inner side here is enough to keep the right operand's out of the result too.
    if ((j + (i % rs)) % side < shape[1]) put(slot, at(i, j + (i % rs)));
  });
  const sigma = map("sigma", { babySteps: 2 * qs, stride: rs }, side, all, (put, slot, i, j) => {
    put(slot, at(i, j + i - (i % rs)), 1, 0);
    put(slot, at(i, j + i - (i % rs) + half), 0, 1);
  });
  const [a] = apply(apply(0, [fineSigma])[0], [sigma], "left");
  const routes = range(0, qs).flatMap((q) => range(0, rs).map((r) => [...new Array(q).fill(rs * (1 - side)), r]));
  const left = builder.rotateAlong(a, routes);

  const ps = [-2, -1, 0, 1];
  const fineTau = map("fine tau", { babySteps: side, stride: side }, side, all, (put, slot, y, j) =>
    put(slot, at(y + (j % rs), j)),
  );
  const taus = ps.map((p) =>
    map(
      `tau ${p}`,
      { babySteps: 4 * qs, stride: rs * side },
      side + quarter - 1,
      p < 0 ? all.slice(half) : all.slice(0, half),
      (put, slot, y, j) => {
        put(slot, at(y + p * quarter + j - (j % rs), j), 1, 0);
        put(slot, at(y + p * quarter + j - (j % rs) + half, j), 0, -1);
      },
    ),
  );
  const byP = apply(apply(1, [fineTau])[0], taus, "right").map((b, index): [number, ValueId] => {
    const right = builder.rotateAlong(
      b,
      range(0, rs).map((r) => [-ps[index] * quarter, r * side]),
    );
    const sums = builder.emitMany({ op: "multiply", dimensions: [qs, rs, 1] }, [...left, ...right], qs);
    return [
      ps[index],
      builder.shiftedSum(new Map(sums.map((sum, q) => [q, builder.emit({ op: "relinearize" }, sum)])), rs * side),
    ];
  });
  const total = builder.emit({ op: "realPart" }, builder.shiftedSum(new Map(byP), quarter));
  return builder.finish([builder.emit({ op: "rescale", levels: 1 }, total)]);
}
