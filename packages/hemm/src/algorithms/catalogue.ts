import type { Shape } from "../matrix.ts";
import type { Program } from "../program/program.ts";
import { generalProduct, generalSlots } from "./general.ts";
import { type Layout, TILE, tight, tiled } from "./layout.ts";
import { packedLayout, packedProduct } from "./packed.ts";
import { tileProduct } from "./tile/product.ts";
import { SPLITS } from "./tile/split.ts";

export type AlgorithmName = "tile" | "general" | "packed";

/** A way to multiply. `shape` arguments are the shape given to keygen, which is there if `needsShape`. */
export interface Algorithm {
  readonly name: AlgorithmName;
  /** The levels that one product takes. */
  readonly depth: number;
  /** Levels beyond the products' own. */
  readonly spareLevels: number;
  /** Whether a set of keys serves one shape only. */
  readonly needsShape: boolean;
  layout(shape: Shape | undefined): Layout;
  /** `budget` is how many polynomials may be live at once. */
  product(shape: Shape, budget: number): Program;
  /** Products that together use every key that any product will. */
  samples(shape: Shape | undefined): Program[];
}

export const ALGORITHMS: Readonly<Record<AlgorithmName, Algorithm>> = {
  tile: {
    name: "tile",
    depth: 2,
    spareLevels: 1,
    needsShape: false,
    layout: () => tiled,
    product: (shape, budget) => tileProduct(shape, { budget }),
    samples: () => SPLITS.map((split) => tileProduct([TILE, TILE, TILE], { split })),
  },
  general: {
    name: "general",
    depth: 3,
    spareLevels: 0,
    needsShape: true,
    layout: (shape) => tight(generalSlots(shape as Shape)),
    product: (shape) => generalProduct(shape),
    samples: (shape) => [generalProduct(shape as Shape)],
  },
  packed: {
    name: "packed",
    depth: 3,
    spareLevels: 0,
    needsShape: true,
    layout: (shape) => packedLayout(shape as Shape),
    product: packedProduct,
    samples: (shape) => [packedProduct(shape as Shape)],
  },
};
