import type { Shape } from "../../matrix.ts";
import type { ValueId } from "../../program/program.ts";
import { slotsFor } from "../layout.ts";
import { rowsMoved } from "./hegmm.ts";
import { FREE_SLOTS, forEachCell, type Place, placementsOf, type Scheme } from "./scheme.ts";

// Huang and Zong (2023), reconstructed from re-implementations, on one slot axis in place of their grid of slots.
// C = sum over k of (A's k-th diagonal, copied along each row) * (B moved up k rows). Nothing is skewed.

/** `cyclic` copies a diagonal in one pass, and needs a grid that fills the slots. `two-step` takes any grid. */
export type HuangVariant = "cyclic" | "two-step";

export function huangVariant(shape: Shape, variant: HuangVariant): Scheme {
  const [m, l, n] = shape;
  const cyclic = variant === "cyclic";
  const [height, leastWidth] = [Math.ceil(m / l) * l, Math.max(l, n)].map((side) =>
    cyclic ? 2 ** Math.ceil(Math.log2(side)) : side,
  );
  const slots = slotsFor(height * leastWidth);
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
    build(circuit, a, b) {
      const copiedDiagonal = (k: number): ValueId => {
        const diagonal = circuit.transform(`diagonal ${k}`, a.id, { side: a.side }, (put) => {
          for (let i = 0; i < m; i++) put(i + height * ((i + k) % l), i + height * ((i + k) % l));
        });
        if (cyclic) return circuit.window(diagonal, slots / height, height, true);
        const column = circuit.transform("first column", circuit.window(diagonal, l, height, true), {}, (put) => {
          for (let i = 0; i < m; i++) put(i, i);
        });
        return circuit.window(column, n, -height, true);
      };
      return circuit.rescale(circuit.sumOfProducts(l, copiedDiagonal, (k) => rowsMoved(circuit, shape, height, b, k)));
    },
  };
}

/** The cyclic variant, unless its rounding up needs a larger ring. */
export function huang(shape: Shape): Scheme {
  const [cyclic, twoStep] = [huangVariant(shape, "cyclic"), huangVariant(shape, "two-step")];
  return cyclic.slots <= Math.max(FREE_SLOTS, twoStep.slots) ? cyclic : twoStep;
}
