import type * as ckks from "@fame/ckks";
import type { AlgorithmName, KeyProfile } from "./profile.ts";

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

const contents = new WeakMap<object, { profile: KeyProfile; key: unknown }>();

export function wrapKey<K extends Key["kind"]>(
  kind: K,
  profile: KeyProfile,
  key: CkksKeys[K],
): Key & { readonly kind: K } {
  const { products, precision, algorithm } = profile;
  const wrapped = Object.freeze({ kind, fingerprint: key.fingerprint, products, precision, algorithm });
  contents.set(wrapped, { profile, key });
  return wrapped;
}

export function isKey(value: unknown): value is AnyKey {
  return contents.has(value as object);
}

export function unwrapKey<K extends AnyKey>(key: K): { profile: KeyProfile; key: CkksKeys[K["kind"]] } {
  return contents.get(key) as { profile: KeyProfile; key: CkksKeys[K["kind"]] };
}
