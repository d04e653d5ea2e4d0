import { randomUUID } from "node:crypto";
import { existsSync, rmSync, statfsSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";

/** Throws unless a file can be made in the folder. It makes one, since permission bits miss a full disk and much else. */
export function probeFolder(folder: string): void {
  const path = join(folder, `.fame-${randomUUID()}.tmp`);
  try {
    writeFileSync(path, "\n", { flag: "wx" });
  } finally {
    if (existsSync(path)) rmSync(path);
  }
}

/** The bytes free where the folder is, or would be made. Infinity where the file system does not say. */
export function freeBytes(folder: string): number {
  let path = resolve(folder);
  while (!existsSync(path) && path !== dirname(path)) path = dirname(path);
  try {
    const { blocks, bavail, bsize } = statfsSync(path);
    return blocks > 0 ? bavail * bsize : Number.POSITIVE_INFINITY;
  } catch {
    return Number.POSITIVE_INFINITY;
  }
}
