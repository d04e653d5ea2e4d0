import { MAX_ENTRIES, MAX_SIDE } from "../../matrix.ts";
import { count } from "./errors.ts";
import type { Source } from "./source.ts";

export { MAX_ENTRIES, MAX_SIDE };

/** Holds the largest matrix at 17 digits an entry, and stays below V8's longest string. */
export const MAX_FILE_BYTES: number = 500_000_000;
export const MAX_LINE_LENGTH: number = 64 * MAX_SIDE;

export function checkFileSize(source: Source, bytes: number): void {
  if (bytes > MAX_FILE_BYTES) throw source.error(`the file is larger than the limit of ${MAX_FILE_BYTES / 1e6} MB`);
}

/** Call before allocating anything of this shape. A format that takes little memory may allow a vector past a side. */
export function checkShape(source: Source, rows: number, cols: number, { allowsLongVector = false } = {}): void {
  if (rows === 0 || cols === 0) throw source.error(`the matrix is empty (${rows} x ${cols})`);
  const isExempt = allowsLongVector && Math.min(rows, cols) === 1;
  if (!isExempt && Math.max(rows, cols) > MAX_SIDE) {
    throw source.error(
      `the matrix is ${rows} x ${cols}, and the limit is ${count(MAX_SIDE, "entry", "entries")} a side`,
    );
  }
  if (rows * cols > MAX_ENTRIES) {
    throw source.error(`the matrix is ${rows} x ${cols}, and the limit is ${count(MAX_ENTRIES, "entry", "entries")}`);
  }
}
