import type { MatrixMetadata } from "../encrypted/metadata.ts";
import type { LayoutName } from "../keys/job.ts";
import type { AlgorithmName, KeyPurpose } from "../keys/profile.ts";
import type { Shape } from "../matrix.ts";
import { memoize } from "../memoize.ts";
import type { Algorithm, Encoding, GeneralEncoding } from "./encoding.ts";
import type { Layout } from "./layout.ts";
import { packed } from "./packed/encoding.ts";
import { BASELINES, general } from "./paper/encoding.ts";
import { tiles } from "./tiles/encoding.ts";
import { vectors } from "./vectors/encoding.ts";

/** Files name their algorithm, so each name and its layout are fixed for good. */
export const ALGORITHMS: Readonly<Record<AlgorithmName, Algorithm>> = {
  tile: tiles,
  general,
  packed,
  ...BASELINES,
};

/**
 * The layouts that a plan may choose beside the default algorithm's. They ask for whichever rotations suit their sizes,
 * so only keys that are made for a job serve them.
 */
export const JOB_LAYOUTS: Readonly<Record<LayoutName, Encoding>> = { vector: vectors };

export const DEFAULT_ALGORITHM: AlgorithmName = "tile";

const createEncoding = memoize(16, (algorithm: AlgorithmName, shape: Shape | undefined, hlt: KeyPurpose["hlt"]) =>
  ALGORITHMS[algorithm].encoding({ shape, hlt }),
);

/** The encoding that a set of keys names. */
export function encodingFor({ algorithm, shape, hlt }: Omit<KeyPurpose, "products">): GeneralEncoding {
  return createEncoding(algorithm, shape, hlt);
}

/** The encoding that a matrix is in. */
export function encodingOf(matrix: Pick<MatrixMetadata, "profile" | "layout">): Encoding {
  return matrix.layout ? JOB_LAYOUTS[matrix.layout] : encodingFor(matrix.profile);
}

export function layoutOf(matrix: Pick<MatrixMetadata, "profile" | "layout" | "role">): Layout {
  return encodingOf(matrix).layout(matrix.role);
}

export function ciphertextCountOf(matrix: Pick<MatrixMetadata, "profile" | "layout" | "rows" | "cols">): number {
  return layoutOf(matrix).ciphertextCount(matrix);
}
