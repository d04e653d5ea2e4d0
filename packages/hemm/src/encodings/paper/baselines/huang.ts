import type { Shape } from "../../../matrix.ts";
import type { ValueId } from "../../../program/program.ts";
import { slotsFor } from "../../layout.ts";
import { type Baseline, FREE_SLOTS, forEachCell, type Place, placementsOf } from "./baseline.ts";
import { shiftRows } from "./hegmm.ts";

// Huang and Zong (2023), reconstructed from re-implementations, on one slot axis in place of their grid of slots.
// C = sum over k of (A's k-th diagonal, copied along each row) * (B moved up k rows). Nothing is skewed.

/** `cyclic` copies a diagonal in one pass, and needs a grid that fills the slots. `two-step` takes any grid. */
export type HuangVariant = "cyclic" | "two-step";

export function huangVariant(shape: Shape, variant: HuangVariant): Baseline {
  const [m, l, n] = shape;
  const cyclic = variant === "cyclic";
  const pad = (side: number): number => (cyclic ? 2 ** Math.ceil(Math.log2(side)) : side);
  const height = pad(Math.ceil(m / l) * l);
  const slots = slotsFor(height * pad(Math.max(l, n)));
  const columnMajor = (rows: number, cols: number) => (place: Place) =>
    forEachCell(rows, cols, (i, j) => place(i + height * j, i, j));
  return {
    slots,
    depth: cyclic ? 2 : 3,
    noiseGain: cyclic ? slots / height : l * n,
    placements: placementsOf(slots, shape, {
      left: columnMajor(m, l),
      right: (place) => forEachCell(height, n, (i, j) => place(i + height * j, i % l, j)),
      result: columnMajor(m, n),
    }),
    build(builder, a, b) {
      const copyDiagonal = (k: number): ValueId => {
        const diagonal = builder.transform(a.id, { side: a.side }, (addTerm) => {
          for (let i = 0; i < m; i++) addTerm(i + height * ((i + k) % l), i + height * ((i + k) % l));
        });
        if (cyclic) return builder.sumRotations(diagonal, slots / height, height, true);
        const column = builder.transform(builder.sumRotations(diagonal, l, height, true), {}, (addTerm) => {
          for (let i = 0; i < m; i++) addTerm(i, i);
        });
        return builder.sumRotations(column, n, -height, true);
      };
      return builder.rescale(builder.sumOfProducts(l, copyDiagonal, (k) => shiftRows(builder, shape, height, b, k)));
    },
  };
}

/** The cyclic variant, unless its rounding up needs a larger ring. */
export function huang(shape: Shape): Baseline {
  const cyclic = huangVariant(shape, "cyclic");
  const twoStep = huangVariant(shape, "two-step");
  return cyclic.slots <= Math.max(FREE_SLOTS, twoStep.slots) ? cyclic : twoStep;
}
