/** Whether the bytes start as a key or a ciphertext does, of any format version. */
export function isFameFile(head: Uint8Array): boolean {
  return String.fromCharCode(...head.subarray(0, 5)) === "\x89FAME";
}
