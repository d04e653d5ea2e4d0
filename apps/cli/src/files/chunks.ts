import { open } from "node:fs/promises";

const READ_BYTES = 2 ** 20;

/**
 * A file's bytes. A chunk is valid only until the next is asked for: two buffers take turns, so that one is filled while
 * the other is used, and no memory is left for the collector.
 */
export async function* fileChunks(path: string): AsyncGenerator<Uint8Array> {
  const file = await open(path);
  async function readInto(buffer: Buffer): Promise<Uint8Array> {
    const { bytesRead } = await file.read(buffer, 0, READ_BYTES, null);
    return buffer.subarray(0, bytesRead);
  }
  const buffers = [Buffer.allocUnsafe(READ_BYTES), Buffer.allocUnsafe(READ_BYTES)];
  try {
    let chunk = await readInto(buffers[0]);
    for (let index = 1; chunk.length > 0; index++) {
      const next = readInto(buffers[index % 2]);
      // The caller may stop early, and then nothing awaits this read or handles its failure.
      next.catch(() => {});
      yield chunk;
      chunk = await next;
    }
  } finally {
    // This is not awaited, because closing waits for a read, which on a pipe may never end.
    file.close().catch(() => {});
  }
}
