import { sha256 } from "@fame/math/internal";

/** The SHA-256 of some arrays' bytes, in hex: a name for their contents. */
export function digestOf(...arrays: readonly ArrayBufferView[]): string {
  const parts = arrays.map(({ buffer, byteOffset, byteLength }) => new Uint8Array(buffer, byteOffset, byteLength));
  return Array.from(sha256(...parts), (byte) => byte.toString(16).padStart(2, "0")).join("");
}
