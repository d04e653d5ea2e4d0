import type { Ciphertext } from "@fame/ckks";
import { productDepth } from "./keys/suite.ts";
import { errorBoundOf, type Facts, powerOfTwoAbove, visibleSize } from "./tracking/facts.ts";

export interface MatrixContents {
  readonly facts: Facts;
  readonly tiles: readonly Ciphertext[];
}

const contents = new WeakMap<EncryptedMatrix, MatrixContents>();

/** A matrix under encryption. It is immutable, and its fields, but for `warnings`, are what anyone who holds it can see. */
export interface EncryptedMatrix {
  readonly kind: "ciphertext";
  readonly rows: number;
  readonly cols: number;
  readonly fingerprint: string;
  /** A power of two that no entry exceeds in size. */
  readonly bound: number;
  /** Every decrypted entry is within this of the exact result. */
  readonly errorBound: number;
  /** The budget that is left. A product of two encrypted matrices takes two levels; most other operations one or none. */
  readonly levelsLeft: number;
  /** How many more products with encrypted matrices those levels allow. */
  readonly productsLeft: number;
  /** What `encrypt` noticed about the data. They are not stored or sent with the matrix, and a result has none. */
  readonly warnings: readonly string[];
}

/** @internal The published types have the interface alone, so that facts and tiles stay free to change. */
export const EncryptedMatrix = class {
  constructor(facts: Facts, tiles: readonly Ciphertext[], warnings: readonly string[] = []) {
    const shown: EncryptedMatrix = {
      kind: "ciphertext",
      ...visibleSize(facts),
      fingerprint: tiles[0].fingerprint,
      bound: powerOfTwoAbove(facts.magnitude),
      errorBound: errorBoundOf(facts),
      levelsLeft: facts.level,
      productsLeft: Math.floor(facts.level / productDepth(facts.suite)),
      warnings: Object.freeze([...warnings]),
    };
    contents.set(Object.freeze(Object.assign(this, shown)), { facts, tiles });
  }
} as new (
  facts: Facts,
  tiles: readonly Ciphertext[],
  warnings?: readonly string[],
) => EncryptedMatrix;

export function contentsOf(matrix: EncryptedMatrix): MatrixContents {
  return contents.get(matrix) as MatrixContents;
}
