import type { Shape } from "../../../matrix.ts";
import type { AddTerm } from "../../../program/linear-map.ts";
import type { ValueId } from "../../../program/program.ts";
import { slotsFor } from "../../layout.ts";
import { type Baseline, forEachCell, type Input, placementsOf } from "./baseline.ts";
import type { BaselineBuilder } from "./builder.ts";

// E2DM (Jiang, Kim, Lauter and Song, CCS 2018), as in its authors' public code. Matrices are d x d and row-major.

/** Whether a rotation by whole rows wraps round by itself. */
export const rowsWrap = (d: number): boolean => d * d === slotsFor(d * d);

/** The first `terms` terms of the sum over k of (sigma(A) moved k columns) * (tau(B) moved k rows), before its rescale. */
export function e2dmSum(builder: BaselineBuilder, d: number, terms: number, a: Input, b: Input): ValueId {
  /** The map whose entry (i, j) is the input's entry (i + down, j + right), wrapping round. */
  const moveBy = (distance: (i: number, j: number) => { down: number; right: number }) => (addTerm: AddTerm) =>
    forEachCell(d, d, (i, j) => {
      const { down, right } = distance(i, j);
      addTerm(i * d + j, ((i + down) % d) * d + ((j + right) % d));
    });
  const sigma = moveBy((i) => ({ down: 0, right: i }));
  const tau = moveBy((_, j) => ({ down: j, right: 0 }));
  const babySteps = Math.ceil(Math.sqrt(d));
  // Where rows do not wrap, tau's offsets are multiples of d only as long as they are not reduced.
  const [skewedA, skewedB] = builder.sideBySide(
    () => builder.transform(a.id, { side: a.side, split: { babySteps } }, sigma),
    () => builder.transform(b.id, { side: b.side, split: { babySteps, stride: d }, wrap: rowsWrap(d) }, tau),
  );
  const shiftColumns = (k: number): ValueId => {
    const shift = moveBy(() => ({ down: 0, right: k }));
    return k === 0 ? skewedA : builder.transform(skewedA, {}, shift);
  };
  const shiftRows = (k: number): ValueId => {
    const shift = moveBy(() => ({ down: k, right: 0 }));
    return k === 0 || rowsWrap(d) ? builder.rotate(skewedB, d * k) : builder.transform(skewedB, {}, shift);
  };
  return builder.sumOfProducts(terms, shiftColumns, shiftRows);
}

/** E2DM-S: any shape, which the client pads with zeros to a square. */
export function e2dmSquare(shape: Shape): Baseline {
  const [m, l, n] = shape;
  const d = Math.max(m, l, n);
  const slots = slotsFor(d * d);
  return {
    slots,
    depth: d > 1 ? 3 : 2,
    noiseGain: d / l,
    placements: placementsOf(slots, shape, {
      left: (place) => forEachCell(m, l, (i, j) => place(i * d + j, i, j)),
      right: (place) => forEachCell(l, n, (i, j) => place(i * d + j, i, j)),
      result: (place) => forEachCell(m, n, (i, j) => place(i * d + j, i, j)),
    }),
    build: (builder, a, b) => builder.rescale(e2dmSum(builder, d, d, a, b)),
  };
}
