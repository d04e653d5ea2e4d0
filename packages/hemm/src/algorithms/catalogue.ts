import type { Shape } from "../matrix.ts";
import type { Program } from "../program/program.ts";
import { Circuit } from "./baselines/circuit.ts";
import { e2dmRectangular, isRectangular } from "./baselines/e2dm-r.ts";
import { e2dmSquare } from "./baselines/e2dm-s.ts";
import { hegmm } from "./baselines/hegmm.ts";
import { hegmmEnhanced } from "./baselines/hegmm-en.ts";
import { huang } from "./baselines/huang.ts";
import type { Scheme } from "./baselines/scheme.ts";
import { generalProduct, generalSlots, type TransformMethod } from "./general.ts";
import { type Layout, type Role, TILE, tight, tiled } from "./layout.ts";
import { packedLayout, packedProduct } from "./packed.ts";
import { tileProduct } from "./tile/product.ts";
import { SPLITS } from "./tile/split.ts";

export type AlgorithmName = "tile" | "general" | "packed" | "e2dm-s" | "e2dm-r" | "huang" | "hegmm" | "hegmm-en";

/** A way to multiply. `shape` arguments are the shape given to keygen, which is there if `needsShape`. */
export interface Algorithm {
  readonly name: AlgorithmName;
  /** Levels beyond the products' own. */
  readonly spareLevels: number;
  /** Whether a set of keys serves one shape only. */
  readonly needsShape: boolean;
  /** Present if it does not take every shape. */
  readonly shapes?: { accepts(shape: Shape): boolean; readonly text: string };
  /** The ways that its linear transforms can run. Empty if there is no choice. */
  readonly hlts: readonly TransformMethod[];
  /** Present for the baselines, which lay out each operand and the result in a way of its own. */
  readonly scheme?: (shape: Shape) => Scheme;
  /** The levels that one product takes. */
  depth(shape: Shape | undefined): number;
  /** The slot count and the tile count are the same for every role. */
  layout(shape: Shape | undefined, role?: Role): Layout;
  /** `budget` is how many polynomials may be live at once. With no `hlt`, the algorithm chooses. */
  product(shape: Shape, budget: number, hlt?: TransformMethod): Program;
  /** Products that together use every key that any product will. */
  samples(shape: Shape | undefined, hlt?: TransformMethod): Program[];
}

/** The first of `hlts` is the default. */
function baseline(name: AlgorithmName, scheme: (shape: Shape) => Scheme, hlts: readonly TransformMethod[]): Algorithm {
  const program = (shape: Shape, hlt: TransformMethod = hlts[0]): Program => {
    const { slots, build } = scheme(shape);
    const circuit = new Circuit(`${name} ${shape}`, slots, hlt);
    return circuit.finish(build(circuit, { id: 0, side: "left" }, { id: 1, side: "right" }));
  };
  return {
    name,
    spareLevels: 0,
    needsShape: true,
    hlts,
    scheme,
    depth: (shape) => scheme(shape as Shape).depth,
    layout: (shape, role = "result") => scheme(shape as Shape).placements[role],
    product: (shape, _, hlt) => program(shape, hlt),
    samples: (shape, hlt) => [program(shape as Shape, hlt)],
  };
}

export const ALGORITHMS: Readonly<Record<AlgorithmName, Algorithm>> = {
  tile: {
    name: "tile",
    spareLevels: 1,
    needsShape: false,
    hlts: [],
    depth: () => 2,
    layout: () => tiled,
    product: (shape, budget) => tileProduct(shape, { budget }),
    samples: () => SPLITS.map((split) => tileProduct([TILE, TILE, TILE], { split })),
  },
  general: {
    name: "general",
    spareLevels: 0,
    needsShape: true,
    hlts: ["mo-hlt", "plain", "bsgs"],
    depth: () => 3,
    layout: (shape) => tight(generalSlots(shape as Shape)),
    product: (shape, _, hlt) => generalProduct(shape, hlt),
    samples: (shape, hlt) => [generalProduct(shape as Shape, hlt)],
  },
  packed: {
    name: "packed",
    spareLevels: 0,
    needsShape: true,
    hlts: [],
    depth: () => 3,
    layout: (shape) => packedLayout(shape as Shape),
    product: packedProduct,
    samples: (shape) => [packedProduct(shape as Shape)],
  },
  "e2dm-s": baseline("e2dm-s", e2dmSquare, ["bsgs", "mo-hlt", "plain"]),
  "e2dm-r": {
    ...baseline("e2dm-r", e2dmRectangular, ["bsgs", "mo-hlt", "plain"]),
    shapes: { accepts: isRectangular, text: "MxLxL with M at most L, and LxLxN with N at most L" },
  },
  huang: baseline("huang", huang, ["mo-hlt", "plain"]),
  hegmm: baseline("hegmm", hegmm, ["mo-hlt", "plain"]),
  "hegmm-en": baseline("hegmm-en", hegmmEnhanced, ["mo-hlt", "plain"]),
};
