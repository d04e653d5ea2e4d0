import type * as ckks from "@fame/ckks";
import type { AlgorithmName } from "../algorithms/catalogue.ts";
import type { Suite } from "./suite.ts";

const insides = new WeakMap<object, { suite: Suite; key: unknown }>();

abstract class Key {
  abstract readonly kind: "secret-key" | "public-key" | "evaluation-key";
  /** A hash of the public key. Every key and matrix of one keygen has the same one. */
  readonly fingerprint: string;
  readonly products: number;
  readonly precision: number;
  readonly algorithm: AlgorithmName;

  constructor(suite: Suite, key: { fingerprint: string }) {
    this.fingerprint = key.fingerprint;
    this.products = suite.products;
    this.precision = suite.precision;
    this.algorithm = suite.algorithm.name;
    insides.set(this, { suite, key });
  }
}

/** Decrypts. It stays with the data's owner. */
export class SecretKey extends Key {
  readonly kind = "secret-key";
}

/** Encrypts. Anyone who contributes a matrix may have it. */
export class PublicKey extends Key {
  readonly kind = "public-key";
}

/** Computes on encrypted matrices. It is all that the server needs. */
export class EvalKey extends Key {
  readonly kind = "evaluation-key";
}

export type AnyKey = SecretKey | PublicKey | EvalKey;

interface CkksKeys {
  "secret-key": ckks.SecretKey;
  "public-key": ckks.PublicKey;
  "evaluation-key": ckks.EvaluationKeys;
}

export const KEY_CLASSES = { "secret-key": SecretKey, "public-key": PublicKey, "evaluation-key": EvalKey } as const;

export function isKey(value: unknown): value is AnyKey {
  return value instanceof Key;
}

export function insideOf<K extends AnyKey>(key: K): { suite: Suite; key: CkksKeys[K["kind"]] } {
  return insides.get(key) as { suite: Suite; key: CkksKeys[K["kind"]] };
}
