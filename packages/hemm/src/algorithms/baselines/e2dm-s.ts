import type { Shape } from "../../matrix.ts";
import type { Put } from "../../program/linear-map.ts";
import type { ValueId } from "../../program/program.ts";
import { slotsFor } from "../layout.ts";
import type { Circuit } from "./circuit.ts";
import { forEachCell, type Input, placementsOf, type Scheme } from "./scheme.ts";

// E2DM (Jiang, Kim, Lauter and Song, CCS 2018), as in its authors' public code. Matrices are d x d and row-major.

/** Whether a rotation by whole rows wraps round by itself. */
export const rowsWrap = (d: number): boolean => d * d === slotsFor(d * d);

/** The first `terms` terms of the sum over k of (sigma(A) moved k columns) * (tau(B) moved k rows), before its rescale. */
export function e2dmSum(circuit: Circuit, d: number, terms: number, a: Input, b: Input): ValueId {
  const from = (source: (i: number, j: number) => [row: number, column: number]) => (put: Put) =>
    forEachCell(d, d, (i, j) => {
      const [row, column] = source(i, j);
      put(i * d + j, (row % d) * d + (column % d));
    });
  const babySteps = Math.ceil(Math.sqrt(d));
  const [sigma, tau] = [from((i, j) => [i, i + j]), from((i, j) => [i + j, j])];
  // Where rows do not wrap, tau's offsets are multiples of d only as long as they are not reduced.
  const [a0, b0] = circuit.both(
    () => circuit.transform("sigma", a.id, { side: a.side, split: { babySteps } }, sigma),
    () => circuit.transform("tau", b.id, { side: b.side, split: { babySteps, stride: d }, wrap: rowsWrap(d) }, tau),
  );
  return circuit.sumOfProducts(
    terms,
    (k) =>
      k === 0
        ? a0
        : circuit.transform(
            `columns ${k}`,
            a0,
            {},
            from((i, j) => [i, j + k]),
          ),
    (k) =>
      k === 0 || rowsWrap(d)
        ? circuit.rotate(b0, d * k)
        : circuit.transform(
            `rows ${k}`,
            b0,
            {},
            from((i, j) => [i + k, j]),
          ),
  );
}

/** E2DM-S: any shape, which the client pads with zeros to a square. */
export function e2dmSquare(shape: Shape): Scheme {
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
    build: (circuit, a, b) => circuit.rescale(e2dmSum(circuit, d, d, a, b)),
  };
}
