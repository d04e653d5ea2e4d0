import { open } from "node:fs/promises";

const READ_BYTES = 2 ** 20;

/**
 * A file's bytes. A chunk is valid only until the next is asked for: two buffers take turns, so that one is filled while
 * the other is used, and no memory is left for the collector.
 */
export async function* fileChunks(path: string): AsyncGenerator<Uint8Array> {
  const file = await open(path);
  const read = (buffer: Buffer): Promise<Uint8Array> =>
    file.read(buffer, 0, READ_BYTES, null).then(({ bytesRead }) => buffer.subarray(0, bytesRead));
  const buffers = [0, 1].map(() => Buffer.allocUnsafe(READ_BYTES));
  try {
    for (let chunk = await read(buffers[0]), turn = 1; chunk.length > 0; turn = 1 - turn) {
      const next = read(buffers[turn]);
      // The reader may leave before it is wanted.
      next.catch(() => {});
      yield chunk;
      chunk = await next;
    }
  } finally {
    // Closing waits for a read, which on a pipe may never end.
    file.close().catch(() => {});
  }
}
