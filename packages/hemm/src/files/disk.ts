import { createReadStream } from "node:fs";
import type { Kind } from "@fame/ckks/internal";
import { FameError } from "@fame/math";
import type { ByKind, Item } from "../kinds.ts";
import { type WriteOptions, writeAtomically } from "./atomic.ts";
import { deserializeChunks, type ReadOptions, serializeChunks } from "./serialization.ts";

const READ_BYTES = 2 ** 21;

/**
 * Writes a key or an encrypted matrix, streamed and atomically. A key replaces an existing file only with
 * `overwrite: true`, and a secret key is readable by its owner alone.
 */
export async function save(path: string, item: Item, options: Omit<WriteOptions, "mode"> = {}): Promise<void> {
  const chunks = serializeChunks(item);
  const { overwrite = item.kind === "ciphertext", signal } = options;
  await writeAtomically(path, chunks, { overwrite, signal, mode: item.kind === "secret-key" ? 0o600 : undefined });
}

/** Reads a key or an encrypted matrix, streamed. A refusal's message starts with the path. */
export async function load<K extends Kind = Kind>(
  path: string,
  options: ReadOptions<K> & { signal?: AbortSignal } = {},
): Promise<ByKind[K]> {
  try {
    return await deserializeChunks(
      createReadStream(path, { highWaterMark: READ_BYTES, signal: options.signal }),
      options,
    );
  } catch (error) {
    throw error instanceof FameError ? new FameError(error.code, `${path}: ${error.message}`) : error;
  }
}
