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
import { explainFileError } from "../errors/refusal.ts";

/** Reads a matrix from a file, or from standard input when `path` is "-". */
export async function readMatrix(path: string, options: ReadOptions = {}): Promise<ReadResult> {
  const source = new Source(path === "-" ? "standard input" : path, options);
  const reading = path === "-" ? readStream(source, process.stdin) : readFile(source, path);
  return reading.catch((error: unknown) => {
    throw explainFileError(error, "read", source.name);
  });
}

async function readFile(source: Source, path: string): Promise<ReadResult> {
  const file = await open(path);
  try {
    const stats = await file.stat();
    // A pipe or a device has no size to check in advance.
    if (!stats.isFile()) return await readStream(source, file.createReadStream({ autoClose: false }));
    const subarray = (start: number, end: number): Uint8Array => readRange(file.fd, start, end);
    const part = parseInPart(source, { length: stats.size, subarray });
    if (part) return part;
    checkFileSize(source, stats.size);
    const bytes = await file.readFile();
    return await parseAnyFile(bytes, source.name, source.options);
  } finally {
    await file.close();
  }
}

/** A file's bytes from `start` up to `end`, or fewer if the file ends first. */
function readRange(descriptor: number, start: number, end: number): Uint8Array {
  const bytes = new Uint8Array(end - start);
  let filled = 0;
  while (filled < bytes.length) {
    const bytesRead = readSync(descriptor, bytes, filled, bytes.length - filled, start + filled);
    if (bytesRead === 0) break;
    filled += bytesRead;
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
