import type { Ciphertext } from "@fame/ckks";
import { productDepth } from "./keys/suite.ts";
import { errorBoundOf, type Facts, powerOfTwoAbove, visibleSize } from "./tracking/facts.ts";

export interface MatrixContents {
  readonly facts: Facts;
  readonly tiles: readonly Ciphertext[];
}

const contents = new WeakMap<EncryptedMatrix, MatrixContents>();

/** A matrix under encryption. It is immutable, and its fields are what anyone who holds it can see. */
export class EncryptedMatrix {
  readonly kind = "ciphertext";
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

  constructor(facts: Facts, tiles: readonly Ciphertext[]) {
    ({ rows: this.rows, cols: this.cols } = visibleSize(facts));
    this.fingerprint = tiles[0].fingerprint;
    this.bound = powerOfTwoAbove(facts.magnitude);
    this.errorBound = errorBoundOf(facts);
    this.levelsLeft = facts.level;
    this.productsLeft = Math.floor(facts.level / productDepth(facts.suite));
    contents.set(this, { facts, tiles });
    Object.freeze(this);
  }
}

export function contentsOf(matrix: EncryptedMatrix): MatrixContents {
  return contents.get(matrix) as MatrixContents;
}
