import { open } from "node:fs/promises";
import {
  checkFileSize,
  parseAnyFile,
  type ReadOptions,
  type ReadResult,
  Source,
} from "@fame/hemm/internal/matrix-files";
import { fileError } from "../errors.ts";

/** Reads a matrix from a file, or from standard input when `path` is "-". */
export async function readMatrix(path: string, options: ReadOptions = {}): Promise<ReadResult> {
  const source = new Source(path === "-" ? "standard input" : path, options);
  const reading = path === "-" ? collect(source, process.stdin) : readFile(source, path);
  const bytes = await reading.catch((error: unknown) => {
    throw fileError(error, "read", source.name);
  });
  return parseAnyFile(bytes, source.name, options);
}

async function readFile(source: Source, path: string): Promise<Uint8Array> {
  const file = await open(path);
  try {
    const stats = await file.stat();
    checkFileSize(source, stats.size);
    // A pipe or a device has no size to check in advance.
    return await (stats.isFile() ? file.readFile() : collect(source, file.createReadStream({ autoClose: false })));
  } finally {
    await file.close();
  }
}

async function collect(source: Source, stream: AsyncIterable<Uint8Array>): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    checkFileSize(source, size);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
