import { type Fields, type Outline, toScale } from "@fame/ckks/internal";
import { LARGEST_MAGNITUDE, type MatrixMetadata, ROLES, SMALLEST_MAGNITUDE } from "../encrypted/metadata.ts";
import {
  type AlgorithmName,
  type KeyProfile,
  type KeyPurpose,
  MAX_PRODUCTS,
  scaleLimit,
  toCkksLevel,
} from "../keys/profile.ts";
import { MAX_SIDE, type Shape } from "../matrix.ts";

// This package's part of a file's header, which is its `meta` field. The readers here check each field's range. Whether
// the fields go together depends on the algorithm, and is checked where the encodings are known.

/** What a header says of the keys, beside their CKKS parameters. */
export interface StoredProfile extends KeyPurpose {
  readonly precision: number;
  readonly primesPerLevel: number;
}

/** The `meta` field for a key, or with `metadata` for a matrix. */
export function metaOf(profile: KeyProfile, metadata?: MatrixMetadata): object {
  const { algorithm, shape, hlt, products, precision, primesPerLevel } = profile;
  const matrix = metadata && {
    rows: metadata.rows,
    cols: metadata.cols,
    transposed: metadata.transposed,
    role: metadata.role,
    levels: metadata.level,
    magnitude: metadata.magnitude,
    norm: metadata.norm,
    ...metadata.errors,
  };
  return { algorithm, shape, hlt, products, precision, step: primesPerLevel, matrix };
}

/** The container's own fields for a matrix of `count` ciphertexts. */
export function matrixOutline(metadata: MatrixMetadata, count: number, slots: number): Outline {
  const level = toCkksLevel(metadata.profile, metadata.level);
  return { kind: "ciphertext", count, level, parts: 2, slots, scale: toScale(metadata.scale).toExponential() };
}

function readShape(sides: Fields): Shape {
  return Object.freeze(["0", "1", "2"].map((index) => sides.integer(index, 1, MAX_SIDE))) as Shape;
}

export function readStoredProfile(meta: Fields, algorithms: readonly AlgorithmName[]): StoredProfile {
  return {
    algorithm: meta.oneOf("algorithm", algorithms),
    shape: meta.has("shape") ? readShape(meta.object("shape")) : undefined,
    hlt: meta.oneOf("hlt", [undefined, "plain", "mo-hlt", "bsgs"] as const),
    products: meta.integer("products", 1, MAX_PRODUCTS),
    precision: meta.integer("precision", 1, 64),
    primesPerLevel: meta.integer("step", 1, 4),
  };
}

export function readMatrixMetadata(header: Fields, profile: KeyProfile): MatrixMetadata {
  const fields = header.object("meta").object("matrix");
  const isScale = (text: unknown): boolean => Number(text) >= 1 && Number(text) <= scaleLimit(profile);
  return {
    profile,
    rows: fields.integer("rows", 1, MAX_SIDE),
    cols: fields.integer("cols", 1, MAX_SIDE),
    transposed: fields.oneOf("transposed", [false, true]),
    role: fields.oneOf("role", [undefined, ...ROLES]),
    level: fields.integer("levels", 0, profile.freshLevel),
    magnitude: fields.number("magnitude", SMALLEST_MAGNITUDE, LARGEST_MAGNITUDE),
    scale: Number(header.get("scale", isScale)),
    norm: fields.number("norm", 1, 2 ** 32),
    errors: {
      deviation: fields.number("deviation", 0, 2 ** 32),
      spread: fields.number("spread", 0, 2 ** 32),
      imaginary: fields.number("imaginary", 0, 2 ** 32),
    },
  };
}
