import { type Limb, Store } from "@fame/math/internal";
import type { Ciphertext } from "../core/operands.ts";
import { range } from "../core/parameters.ts";
import type { Scale } from "../core/scale.ts";
import { packedBytes, SLACK_BYTES, unpackPolynomial } from "./packing.ts";

const packedParts = new WeakMap<Ciphertext, readonly Uint8Array[]>();

/** A copy of a block's payload, with the slack that unpacking needs. */
export function copyWithSlack(bytes: Uint8Array, store: Store): Uint8Array {
  const { buffer, byteOffset } = store.limb(Math.ceil((bytes.length + SLACK_BYTES) / 8)).words;
  const copy = new Uint8Array(buffer, byteOffset, bytes.length);
  copy.set(bytes);
  return copy;
}

/**
 * A ciphertext that keeps its file's bytes, for a caller that only moves ciphertexts from file to file. It is unpacked,
 * and checked for range, only if something reads its parts.
 */
export function createPackedCiphertext(metadata: Omit<Ciphertext, "parts">, blocks: readonly Uint8Array[]): Ciphertext {
  const { parameters, fingerprint, level, scale, slots } = metadata;
  let parts: Limb[][] | undefined;
  const unpack = (): Limb[][] => {
    const store = new Store(blocks.length * (level + 1), parameters.n);
    return blocks.map((bytes) => unpackPolynomial(parameters, range(0, level + 1), bytes, store));
  };
  const ciphertext = Object.freeze({
    parameters,
    fingerprint,
    level,
    scale,
    slots,
    get parts(): Limb[][] {
      parts ??= unpack();
      return parts;
    },
  });
  packedParts.set(ciphertext, blocks);
  return ciphertext;
}

/** The bytes of each part of a packed ciphertext, or undefined for an ordinary one. */
export function packedPartsOf(ciphertext: Ciphertext): readonly Uint8Array[] | undefined {
  return packedParts.get(ciphertext);
}

/** A ciphertext at a level that is no higher, read at a scale. A packed one stays packed, since its limbs are in prime order. */
export function atLevelAndScale(ciphertext: Ciphertext, level: number, scale: Scale): Ciphertext {
  const { parameters, fingerprint, slots } = ciphertext;
  const metadata = { parameters, fingerprint, level, scale, slots };
  const blocks = packedPartsOf(ciphertext);
  if (!blocks) return Object.freeze({ ...metadata, parts: ciphertext.parts.map((part) => part.slice(0, level + 1)) });
  const length = packedBytes(parameters, range(0, level + 1));
  const shortened = blocks.map((bytes) => bytes.subarray(0, length));
  return createPackedCiphertext(metadata, shortened);
}
