import type { Shape } from "../../../matrix.ts";
import { type Baseline, FREE_SLOTS, forEachCell, mirrorBaseline } from "./baseline.ts";
import { hegmm, hegmmSum, skewedGrid } from "./hegmm.ts";

/**
 * For m at most l. The client stacks ceil(l / m) copies of A, so that block h of product k holds term h m + k of the
 * inner sum. That takes m products, and one more transform to fold the blocks together.
 */
function duplicatedBaseline(shape: Shape): Baseline {
  const [m, l, n] = shape;
  const copies = Math.ceil(l / m);
  const height = copies * m;
  // Terms from l on are repeats, and all lie in the last block. The masks that A already meets leave them out.
  const rowsOf = (k: number): number => (height - m + k < l ? height : height - m);
  return {
    ...skewedGrid(shape, height, height),
    depth: copies > 1 ? 3 : 2,
    noiseGain: copies,
    build(builder, a, b) {
      const blocks = builder.rescale(hegmmSum(builder, shape, height, [a, b], m, rowsOf));
      if (copies === 1) return blocks;
      return builder.transform(blocks, {}, (addTerm) =>
        forEachCell(height, n, (i, j) => {
          for (let h = 0; h < copies; h++) addTerm(i + height * j, ((i + h * m) % height) + height * j);
        }),
      );
    },
  };
}

/** HEGMM-En: HEGMM with the thinner operand duplicated, unless l is the smallest side or that needs a larger ring. */
export function hegmmEnhanced(shape: Shape): Baseline {
  const [m, l, n] = shape;
  const plain = hegmm(shape);
  if (l < Math.min(m, n)) return plain;
  const enhanced = m <= n ? duplicatedBaseline(shape) : mirrorBaseline(duplicatedBaseline([n, l, m]));
  return enhanced.slots <= Math.max(FREE_SLOTS, plain.slots) ? enhanced : plain;
}
