import type { Shape } from "../../../matrix.ts";
import { slotsFor } from "../../layout.ts";
import { type Baseline, forEachCell, mirrorBaseline, type Place, placementsOf } from "./baseline.ts";
import { e2dmSum, rowsWrap } from "./e2dm-s.ts";

/** One operand is square, and the other is no larger. */
export function isRectangular([m, l, n]: Shape): boolean {
  return (n === l && m <= l) || (m === l && n <= l);
}

/**
 * (m x d)(d x d). The client pads A to p rows, where p divides d, and stacks d / p copies. Each block of p rows then
 * sums a different p terms, and the blocks are folded together.
 */
function stackedBaseline(m: number, d: number): Baseline {
  let p = m;
  while (d % p !== 0) p++;
  const slots = slotsFor(d * d);
  const copies = (count: number) => (place: Place) => {
    for (let copy = 0; copy < count; copy++) forEachCell(m, d, (i, j) => place((copy * p + i) * d + j, i, j));
  };
  return {
    slots,
    depth: p > 1 ? 3 : 2,
    noiseGain: 1,
    placements: placementsOf(slots, [m, d, d], {
      left: copies(d / p),
      right: (place) => forEachCell(d, d, (i, j) => place(i * d + j, i, j)),
      // Unless the rows wrap, the blocks after the first are left with partial sums.
      result: copies(rowsWrap(d) ? d / p : 1),
    }),
    build: (builder, a, b) => builder.rescale(builder.sumRotations(e2dmSum(builder, d, p, a, b), d / p, p * d)),
  };
}

/** E2DM-R, in both its forms. */
export function e2dmRectangular([m, l, n]: Shape): Baseline {
  return n === l ? stackedBaseline(m, l) : mirrorBaseline(stackedBaseline(n, l));
}
