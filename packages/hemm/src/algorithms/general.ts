import { range } from "@fame/ckks/internal";
import type { Shape } from "../matrix.ts";
import { Builder } from "../program/builder.ts";
import { LinearMap } from "../program/linear-map.ts";
import type { Program, Side, ValueId } from "../program/program.ts";
import { slotsFor } from "./layout.ts";

/** With more distinct diagonals than this, one key for each is too much memory to be the default. */
const MOST_HOISTED_KEYS = 256;

/**
 * How each linear transform runs: the paper's Algorithm 1, its MO-HLT, or MO-HLT with baby and giant steps.
 * The first two need a key for every distinct diagonal, which is thousands when m differs from l.
 */
export type TransformMethod = "plain" | "mo-hlt" | "bsgs";

/** The result must fit too, which the paper's formula for N leaves out. */
export function generalSlots([m, l, n]: Shape): number {
  return slotsFor(Math.max(m * l, l * n, m * n));
}

/** sigma and tau, then epsilon^k and omega^k for each k, on column-major matrices. */
export function generalMaps(shape: Shape, bsgs: boolean): LinearMap[][] {
  const [m, l, n] = shape;
  const slots = generalSlots(shape);
  const map = (
    name: string,
    rows: number,
    cols: number,
    stride: number,
    source: (i: number, j: number) => number,
  ): LinearMap => {
    // Offsets wrap at the slot count, so only a stride that divides it survives.
    const unit = slots % stride === 0 ? stride : 1;
    const split = bsgs ? { babySteps: 2 ** Math.ceil(Math.log2(slots / unit) / 2), stride: unit } : undefined;
    return LinearMap.of(`${name} ${shape}`, { slots, split }, (put) => {
      for (let j = 0; j < cols; j++) for (let i = 0; i < rows; i++) put(i + j * rows, source(i, j));
    });
  };
  return [
    [map("sigma", m, l, m, (i, j) => i + ((i + j) % l) * m), map("tau", l, n, 1, (i, j) => ((i + j) % l) + j * l)],
    ...range(0, l).map((k) => [
      map(`epsilon^${k}`, m, n, m, (i, j) => i + ((j + k) % l) * m),
      map(`omega^${k}`, m, n, 1, (i, j) => ((i + k) % l) + j * l),
    ]),
  ];
}

/** MO-HLT where its keys are few enough, else its baby-step giant-step form. */
function defaultMethod(shape: Shape): TransformMethod {
  const offsets = new Set(generalMaps(shape, false).flatMap((pair) => pair.flatMap((map) => map.offsets)));
  return offsets.size > MOST_HOISTED_KEYS ? "bsgs" : "mo-hlt";
}

/** The paper's Algorithm 2: AB = sum over k of epsilon^k(sigma(A)) * omega^k(tau(B)). Tight packing, depth 3. */
export function generalProduct(shape: Shape, method: TransformMethod = defaultMethod(shape)): Program {
  const builder = new Builder(generalSlots(shape), 2);
  const apply = (maps: LinearMap[], values: ValueId[], sides: Side[] = []): ValueId[] => {
    builder.stage();
    return maps.map((map, i) =>
      builder.strand(() =>
        builder.emit(
          { op: "transform", maps: [map], method: method === "plain" ? "plain" : "mo-hlt", side: sides[i] },
          values[i],
        ),
      ),
    );
  };
  const [skews, ...shifts] = generalMaps(shape, method === "bsgs");
  const skewed = apply(skews, [0, 1], ["left", "right"]);
  let total: ValueId | undefined;
  for (const maps of shifts) {
    const factors = apply(maps, skewed);
    builder.stage();
    total = builder.sum(
      total,
      builder.emit({ op: "relinearize" }, builder.emit({ op: "multiply", dimensions: [1, 1, 1] }, ...factors)),
    );
  }
  return builder.finish([builder.emit({ op: "rescale", levels: 1 }, total as ValueId)]);
}
