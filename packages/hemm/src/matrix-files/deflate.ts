import { Gzip, Zip, ZipDeflate } from "fflate/browser";

export interface ArchivedFile {
  readonly name: string;
  readonly chunks: Iterable<Uint8Array>;
}

/** On digits, higher levels take several times as long to save a few percent. */
const LEVEL = 3;
const NOTHING = new Uint8Array(0);

/** A gzip file. It records no time, so the same matrix gives the same bytes. */
export function* gzipChunks(chunks: Iterable<Uint8Array>): Generator<Uint8Array, void> {
  const ready: Uint8Array[] = [];
  const gzip = new Gzip({ level: LEVEL, mtime: 0 }, (chunk) => ready.push(chunk));
  for (const chunk of chunks) {
    gzip.push(chunk);
    yield* ready.splice(0);
  }
  gzip.push(NOTHING, true);
  yield* ready;
}

/** A zip archive. Its files have the format's earliest date, so the same matrix gives the same bytes. */
export function* zipChunks(files: readonly ArchivedFile[]): Generator<Uint8Array, void> {
  const ready: Uint8Array[] = [];
  const zip = new Zip((error, chunk) => {
    if (error) throw error;
    ready.push(chunk);
  });
  for (const { name, chunks } of files) {
    const file = new ZipDeflate(name, { level: LEVEL });
    file.mtime = new Date(1980, 0, 1, 12);
    zip.add(file);
    for (const chunk of chunks) {
      file.push(chunk);
      yield* ready.splice(0);
    }
    file.push(NOTHING, true);
  }
  zip.end();
  yield* ready;
}
