import type * as ckks from "@fame/ckks";
import type { AlgorithmName } from "../algorithms/catalogue.ts";
import type { Suite } from "./suite.ts";

/** What every key shows. The key material is kept off the object, so that logging or JSON cannot reveal it. */
export interface Key {
  readonly kind: "secret-key" | "public-key" | "evaluation-key";
  /** A hash of the public key. Every key and matrix of one keygen has the same one. */
  readonly fingerprint: string;
  readonly products: number;
  readonly precision: number;
  readonly algorithm: AlgorithmName;
}

/** Decrypts. It stays with the data's owner. */
export interface SecretKey extends Key {
  readonly kind: "secret-key";
}

/** Encrypts. Anyone who contributes a matrix may have it. */
export interface PublicKey extends Key {
  readonly kind: "public-key";
}

/** Computes on encrypted matrices. It is all that the server needs. */
export interface EvalKey extends Key {
  readonly kind: "evaluation-key";
}

type AnyKey = SecretKey | PublicKey | EvalKey;

interface CkksKeys {
  "secret-key": ckks.SecretKey;
  "public-key": ckks.PublicKey;
  "evaluation-key": ckks.EvaluationKeys;
}

const insides = new WeakMap<object, { suite: Suite; key: unknown }>();

export function wrapKey<K extends Key["kind"]>(kind: K, suite: Suite, key: CkksKeys[K]): Key & { readonly kind: K } {
  const { products, precision, algorithm } = suite;
  const wrapped = Object.freeze({ kind, fingerprint: key.fingerprint, products, precision, algorithm: algorithm.name });
  insides.set(wrapped, { suite, key });
  return wrapped;
}

export function isKey(value: unknown): value is AnyKey {
  return insides.has(value as object);
}

export function insideOf<K extends AnyKey>(key: K): { suite: Suite; key: CkksKeys[K["kind"]] } {
  return insides.get(key) as { suite: Suite; key: CkksKeys[K["kind"]] };
}
