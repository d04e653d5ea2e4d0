import { readFile } from "node:fs/promises";

/**
 * The JSON record of an earlier run. It is refused, with `complaint`, unless `isUsable` returns true without throwing.
 * That is checked on reading, since a record may not be used until a long run has ended.
 */
export async function readRecord<T>(path: string, isUsable: (record: T) => boolean, complaint: string): Promise<T> {
  try {
    const record: T = JSON.parse(await readFile(path, "utf8"));
    if (isUsable(record)) return record;
  } catch {
    // A missing file, broken JSON and a missing field have the same cure.
  }
  throw new Error(`${path} ${complaint}`);
}
