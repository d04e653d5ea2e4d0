import { FameError, type Limb } from "@fame/math/internal";
import { isParameters, type Parameters } from "./parameters.ts";
import type { Scale } from "./scale.ts";

/** One limb for each prime of Q up to some level, in the NTT domain. */
type Polynomial = readonly Limb[];

/** An encoded vector. Immutable. */
export interface Plaintext {
  readonly parameters: Parameters;
  readonly level: number;
  readonly scale: Scale;
  /** How many values it holds. They repeat to fill the ring's N / 2 slots. */
  readonly slots: number;
  /** @internal By the ring's prime index. A diagonal has limbs at the special primes too, and its limbs may be short. */
  readonly limbs: Polynomial;
}

/** An encrypted vector. Immutable. */
export interface Ciphertext {
  readonly parameters: Parameters;
  /** The fingerprint of the key that it is encrypted under. */
  readonly fingerprint: string;
  readonly level: number;
  readonly scale: Scale;
  readonly slots: number;
  /** @internal It decrypts as parts[0] + parts[1] * s (+ parts[2] * s^2, before relinearising). */
  readonly parts: readonly Polynomial[];
}

/** Which run of key generation a key or a ciphertext belongs to. */
export interface KeyIdentity {
  readonly parameters: Parameters;
  readonly fingerprint: string;
}

export function checkSameKey(a: KeyIdentity, aName: string, b: KeyIdentity, bName: string): void {
  if (a.fingerprint === b.fingerprint && a.parameters === b.parameters) return;
  throw new FameError(
    "key-mismatch",
    `Different keygens: ${aName} has the key fingerprint ${a.fingerprint}, and ${bName} has ${b.fingerprint}. ` +
      "Use keys and ciphertexts that all come from the same keygen.",
  );
}

/** Whether a value has this list and real parameters. A copy by JSON or structuredClone has only the list. */
function hasPolynomials(value: unknown, field: "limbs" | "parts"): boolean {
  const fields = value as Record<string, unknown> | undefined;
  return Array.isArray(fields?.[field]) && isParameters(fields.parameters);
}

export function isCiphertext(value: unknown): value is Ciphertext {
  return hasPolynomials(value, "parts");
}

export function checkPlaintext(plaintext: Plaintext, parameters: Parameters): void {
  if (!hasPolynomials(plaintext, "limbs"))
    throw new FameError("wrong-kind", "Expected a plaintext. Make one with encode.");
  if (plaintext.parameters !== parameters) {
    throw new FameError("key-mismatch", "The plaintext was encoded for other parameters. Encode it with the key's.");
  }
}

export function checkCiphertext(ciphertext: Ciphertext, key: KeyIdentity, keyName: string): void {
  if (!isCiphertext(ciphertext)) {
    throw new FameError("wrong-kind", "Expected a ciphertext. Make one with encrypt, and copy it only by serialize.");
  }
  checkSameKey(ciphertext, "the ciphertext", key, keyName);
}
