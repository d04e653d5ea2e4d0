import { range } from "@fame/ckks/internal";
import type { TransformMethod } from "../../keys/profile.ts";
import type { Shape, Side, Size } from "../../matrix.ts";
import { memoize } from "../../memoize.ts";
import { Builder } from "../../program/builder.ts";
import { LinearMap } from "../../program/linear-map.ts";
import type { Program, ValueId } from "../../program/program.ts";
import { type Layout, slotsFor } from "../layout.ts";

/** With more distinct diagonals than this, one key for each is too much memory to be the default. */
const MOST_HOISTED_KEYS = 256;

/** One ciphertext, column-major, with no padding between columns. The result must fit too, which the paper leaves out. */
export function generalLayout([m, l, n]: Shape): Layout {
  const slots = slotsFor(Math.max(m * l, l * n, m * n));
  return {
    slots,
    holds: ({ rows, cols }) => rows * cols <= slots,
    ciphertextCount: () => 1,
    paddedSize: (size) => size,
    forEachEntry({ rows, cols }, _, visit) {
      for (let i = 0; i < rows; i++) {
        for (let j = 0; j < cols; j++) visit(i + j * rows, i * cols + j);
      }
    },
  };
}

/** A map for each operand of a product. */
type MapPair = Readonly<Record<Side, LinearMap>>;

export interface GeneralMaps {
  /** sigma and tau. */
  readonly skews: MapPair;
  /** epsilon^k and omega^k, for each k. */
  readonly shifts: readonly MapPair[];
}

/** Algorithm 2's linear maps, on column-major matrices. */
export const generalMaps = memoize(2, (shape: Shape, hasGiantSteps: boolean): GeneralMaps => {
  const [m, l, n] = shape;
  const { slots } = generalLayout(shape);
  const mapTo = ({ rows, cols }: Size, stride: number, sourceOf: (i: number, j: number) => number): LinearMap => {
    // Offsets wrap at the slot count, so only a stride that divides it survives.
    const unit = slots % stride === 0 ? stride : 1;
    const babySteps = 2 ** Math.ceil(Math.log2(slots / unit) / 2);
    return new LinearMap({ slots, split: hasGiantSteps ? { babySteps, stride: unit } : undefined }, (addTerm) => {
      for (let j = 0; j < cols; j++) {
        for (let i = 0; i < rows; i++) addTerm(i + j * rows, sourceOf(i, j));
      }
    });
  };
  const result = { rows: m, cols: n };
  return {
    skews: {
      left: mapTo({ rows: m, cols: l }, m, (i, j) => i + ((i + j) % l) * m),
      right: mapTo({ rows: l, cols: n }, 1, (i, j) => ((i + j) % l) + j * l),
    },
    shifts: range(0, l).map((k) => ({
      left: mapTo(result, m, (i, j) => i + ((j + k) % l) * m),
      right: mapTo(result, 1, (i, j) => ((i + k) % l) + j * l),
    })),
  };
});

/** MO-HLT where its keys are few enough, else its baby-step giant-step form. */
function defaultMethod(shape: Shape): TransformMethod {
  const { skews, shifts } = generalMaps(shape, false);
  const offsets = new Set([skews, ...shifts].flatMap(({ left, right }) => [...left.offsets, ...right.offsets]));
  return offsets.size > MOST_HOISTED_KEYS ? "bsgs" : "mo-hlt";
}

/** The paper's Algorithm 2: AB = sum over k of epsilon^k(sigma(A)) * omega^k(tau(B)). Depth 3. */
export function generalProduct(shape: Shape, hlt: TransformMethod = defaultMethod(shape)): Program {
  const { skews, shifts } = generalMaps(shape, hlt === "bsgs");
  const method = hlt === "plain" ? "plain" : "mo-hlt";
  const builder = new Builder(generalLayout(shape).slots, 2);
  const transform = (map: LinearMap, value: ValueId, side?: Side): ValueId =>
    builder.strand(() => builder.emit({ op: "transform", maps: [map], method, side }, value));

  const a = transform(skews.left, 0, "left");
  const b = transform(skews.right, 1, "right");
  let total: ValueId | undefined;
  for (const { left: epsilon, right: omega } of shifts) {
    builder.stage();
    const shiftedA = transform(epsilon, a);
    const shiftedB = transform(omega, b);
    builder.stage();
    const product = builder.emit({ op: "multiply", dimensions: [1, 1, 1] }, shiftedA, shiftedB);
    total = builder.sum(total, builder.emit({ op: "relinearize" }, product));
  }
  return builder.finish([builder.emit({ op: "rescale", levels: 1 }, total as ValueId)]);
}
