import type { TransformMethod } from "../../keys/profile.ts";
import type { Shape } from "../../matrix.ts";
import type { Algorithm } from "../encoding.ts";
import { singleProduct } from "../one-shape.ts";
import { areInterchangeable, type Baseline, baselineProgram } from "./baselines/baseline.ts";
import { e2dmRectangular, isRectangular } from "./baselines/e2dm-r.ts";
import { e2dmSquare } from "./baselines/e2dm-s.ts";
import { hegmm } from "./baselines/hegmm.ts";
import { hegmmEnhanced } from "./baselines/hegmm-en.ts";
import { huang } from "./baselines/huang.ts";
import { generalLayout, generalProduct } from "./general.ts";

/** The paper's Algorithm 2. */
export const general: Algorithm = {
  spareLevels: 0,
  needsShape: true,
  hlts: ["mo-hlt", "plain", "bsgs"],
  encoding(options) {
    const shape = options.shape as Shape;
    const layout = generalLayout(shape);
    const programs = singleProduct(() => generalProduct(shape, options.hlt));
    return { slots: layout.slots, productDepth: 3, layout: () => layout, ...programs };
  },
};

/** The first of `hlts` is the default. */
function baselineAlgorithm(baselineFor: (shape: Shape) => Baseline, hlts: readonly TransformMethod[]): Algorithm {
  return {
    spareLevels: 0,
    needsShape: true,
    hlts,
    encoding({ shape, hlt = hlts[0] }) {
      const baseline = baselineFor(shape as Shape);
      return {
        slots: baseline.slots,
        productDepth: baseline.depth,
        noiseGain: baseline.noiseGain,
        layout: (role = "result") => baseline.placements[role],
        servesAs: (role, wanted) => areInterchangeable(baseline, role, wanted),
        ...singleProduct(() => baselineProgram(baseline, hlt)),
      };
    },
  };
}

/** The methods that the paper compares with. */
export const BASELINES: Readonly<Record<"e2dm-s" | "e2dm-r" | "huang" | "hegmm" | "hegmm-en", Algorithm>> = {
  "e2dm-s": baselineAlgorithm(e2dmSquare, ["bsgs", "mo-hlt", "plain"]),
  "e2dm-r": {
    ...baselineAlgorithm(e2dmRectangular, ["bsgs", "mo-hlt", "plain"]),
    shapes: { accepts: isRectangular, description: "MxLxL with M at most L, and LxLxN with N at most L" },
  },
  huang: baselineAlgorithm(huang, ["mo-hlt", "plain"]),
  hegmm: baselineAlgorithm(hegmm, ["mo-hlt", "plain"]),
  "hegmm-en": baselineAlgorithm(hegmmEnhanced, ["mo-hlt", "plain"]),
};
