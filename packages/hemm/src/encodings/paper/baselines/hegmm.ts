import type { Shape } from "../../../matrix.ts";
import type { ValueId } from "../../../program/program.ts";
import { slotsFor } from "../../layout.ts";
import { type Baseline, forEachCell, type Input, placementsOf } from "./baseline.ts";
import type { BaselineBuilder } from "./builder.ts";

// HEGMM (Gao et al.), as in its authors' public code: the client applies sigma and tau in the clear. Both operands are
// column-major with one column height, so each shift has at most two diagonals.

/** The first n columns of b, moved up k rows. Its rows repeat with period l. */
export function shiftRows(builder: BaselineBuilder, [, l, n]: Shape, height: number, b: Input, k: number): ValueId {
  return builder.transform(b.id, { side: b.side }, (addTerm) =>
    forEachCell(height, n, (i, j) => addTerm(i + height * j, (i + k < height ? i + k : i + k - l) + height * j)),
  );
}

/** The first `terms` terms of the sum, before its rescale. Term k is kept in the first rowsOf(k) rows only. */
export function hegmmSum(
  builder: BaselineBuilder,
  shape: Shape,
  height: number,
  [a, b]: readonly Input[],
  terms: number,
  rowsOf: (k: number) => number = () => height,
): ValueId {
  const [, l, n] = shape;
  const shiftColumns = (k: number): ValueId =>
    builder.transform(a.id, { side: a.side }, (addTerm) =>
      forEachCell(rowsOf(k), n, (i, j) =>
        addTerm(i + height * j, i + height * (k > 0 && j + k >= l ? j + k - l : j + k)),
      ),
    );
  return builder.sumOfProducts(terms, shiftColumns, (k) => shiftRows(builder, shape, height, b, k));
}

/** Both operands skewed, and extended to fill the grid. A's rows repeat down to `leftRows`. */
export function skewedGrid(shape: Shape, height: number, leftRows: number): Pick<Baseline, "slots" | "placements"> {
  const [m, l, n] = shape;
  const width = Math.max(l, n);
  const slots = slotsFor(height * width);
  const placements = placementsOf(slots, shape, {
    left: (place) => forEachCell(leftRows, width, (i, j) => place(i + height * j, i % m, (i + j) % l)),
    right: (place) => forEachCell(height, n, (i, j) => place(i + height * j, (i + j) % l, j)),
    result: (place) => forEachCell(m, n, (i, j) => place(i + height * j, i, j)),
  });
  return { slots, placements };
}

export function hegmm(shape: Shape): Baseline {
  const [m, l] = shape;
  const height = Math.max(m, l);
  return {
    ...skewedGrid(shape, height, m),
    depth: 2,
    noiseGain: 1,
    build: (builder, a, b) => builder.rescale(hegmmSum(builder, shape, height, [a, b], l)),
  };
}
