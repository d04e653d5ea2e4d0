import { checkSameKey, type Keyed, type Kind } from "@fame/ckks/internal";
import { FameError } from "@fame/math";
import { contentsOf, EncryptedMatrix } from "./encrypted-matrix.ts";
import { type EvalKey, insideOf, isKey, type PublicKey, type SecretKey } from "./keys/keys.ts";
import type { Suite } from "./keys/suite.ts";

/** The things that can be stored, by kind. */
export interface ByKind {
  "secret-key": SecretKey;
  "public-key": PublicKey;
  "evaluation-key": EvalKey;
  ciphertext: EncryptedMatrix;
}

export type Item = ByKind[Kind];

const NAMES: Readonly<Record<Kind, string>> = {
  "secret-key": "a secret key (secret.key)",
  "public-key": "a public key (public.key)",
  "evaluation-key": "an evaluation key (eval.key)",
  ciphertext: "an encrypted matrix (a ciphertext)",
};

export function isItem(value: unknown): value is Item {
  return isKey(value) || value instanceof EncryptedMatrix;
}

export function wrongKind(subject: string, expected: readonly Kind[], found: Kind | string): FameError {
  const names = expected.map((kind) => NAMES[kind]).join(" or ");
  return new FameError("wrong-kind", `${subject} must be ${names}, but it is ${NAMES[found as Kind] ?? found}.`);
}

export function checkKind<K extends Kind>(value: unknown, subject: string, ...kinds: K[]): asserts value is ByKind[K] {
  if (isItem(value) && kinds.includes(value.kind as K)) return;
  const other =
    value instanceof Promise ? "a promise: await it first" : value === undefined ? "missing" : "something else";
  throw wrongKind(subject, kinds, isItem(value) ? value.kind : other);
}

export function suiteOf(item: Item): Suite {
  return isKey(item) ? insideOf(item).suite : contentsOf(item).facts.suite;
}

/** Refuses items of different keygens. Each is given with what to call it. */
export function checkSameKeygen(...items: (readonly [string, Item])[]): void {
  const keyed = (item: Item): Keyed => ({ fingerprint: item.fingerprint, parameters: suiteOf(item).parameters });
  const [[firstName, first], ...rest] = items;
  for (const [name, item] of rest) checkSameKey(keyed(first), firstName, keyed(item), name);
}
