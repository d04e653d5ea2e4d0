import { checkSameKey, type Keyed } from "@fame/ckks/internal";
import { FameError } from "@fame/math";
import { contentsOf, EncryptedMatrix } from "./encrypted-matrix.ts";
import { type EvalKey, insideOf, isKey, type PublicKey, type SecretKey } from "./keys/keys.ts";
import type { Suite } from "./keys/suite.ts";
import { COPY_TEXT } from "./matrix.ts";

/** The things that can be stored, by kind. */
export interface ItemByKind {
  "secret-key": SecretKey;
  "public-key": PublicKey;
  "evaluation-key": EvalKey;
  ciphertext: EncryptedMatrix;
}

export type ItemKind = keyof ItemByKind;

export type Item = ItemByKind[ItemKind];

const NAMES: Readonly<Record<ItemKind, string>> = {
  "secret-key": "a secret key (secret.key)",
  "public-key": "a public key (public.key)",
  "evaluation-key": "an evaluation key (eval.key)",
  ciphertext: "an encrypted matrix (a ciphertext)",
};

export const KINDS = Object.keys(NAMES) as readonly ItemKind[];

export function isItem(value: unknown): value is Item {
  return isKey(value) || value instanceof EncryptedMatrix;
}

export function wrongKind(subject: string, expected: readonly ItemKind[], found: ItemKind | string): FameError {
  const names = expected.map((kind) => NAMES[kind]).join(" or ");
  return new FameError("wrong-kind", `${subject} must be ${names}, but it is ${NAMES[found as ItemKind] ?? found}.`);
}

function strangerText(value: unknown): string {
  if (value === undefined) return "missing";
  if (value instanceof Promise) return "a promise: await it first";
  if (typeof value === "string") return "text: load the file, or decode the text to bytes and deserialize them";
  if (value instanceof ArrayBuffer || value instanceof Uint8Array) return "bytes: deserialize them first";
  if (KINDS.includes((value as Item | null)?.kind as ItemKind)) return COPY_TEXT;
  return "something else";
}

export function checkKind<K extends ItemKind>(
  value: unknown,
  subject: string,
  ...kinds: K[]
): asserts value is ItemByKind[K] {
  if (isItem(value) && kinds.includes(value.kind as K)) return;
  throw wrongKind(subject, kinds, isItem(value) ? value.kind : strangerText(value));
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
