import { readSync } from "node:fs";
import { open } from "node:fs/promises";
import {
  checkFileSize,
  parseAnyFile,
  parseInPart,
  type ReadOptions,
  type ReadResult,
  Source,
} from "@fame/hemm/internal/matrix-files";
import { fileError } from "../errors/refusal.ts";

/** Reads a matrix from a file, or from standard input when `path` is "-". */
export async function readMatrix(path: string, options: ReadOptions = {}): Promise<ReadResult> {
  const source = new Source(path === "-" ? "standard input" : path, options);
  const reading = path === "-" ? readStream(source, process.stdin) : readFile(source, path);
  return reading.catch((error: unknown) => {
    throw fileError(error, "read", source.name);
  });
}

async function readFile(source: Source, path: string): Promise<ReadResult> {
  const file = await open(path);
  try {
    const stats = await file.stat();
    // A pipe or a device has no size to check in advance.
    if (!stats.isFile()) return await readStream(source, file.createReadStream({ autoClose: false }));
    const part = parseInPart(source, { length: stats.size, subarray: (start, end) => readRange(file.fd, start, end) });
    if (part) return part;
    checkFileSize(source, stats.size);
    return await parseAnyFile(await file.readFile(), source.name, source.options);
  } finally {
    await file.close();
  }
}

/** Stops short where the file does. */
function readRange(descriptor: number, start: number, end: number): Uint8Array {
  const bytes = new Uint8Array(end - start);
  let filled = 0;
  while (filled < bytes.length) {
    const read = readSync(descriptor, bytes, filled, bytes.length - filled, start + filled);
    if (read === 0) break;
    filled += read;
  }
  return bytes.subarray(0, filled);
}

async function readStream(source: Source, stream: AsyncIterable<Uint8Array>): Promise<ReadResult> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    checkFileSize(source, size);
    chunks.push(chunk);
  }
  return parseAnyFile(Buffer.concat(chunks), source.name, source.options);
}
