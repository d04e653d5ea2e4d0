import { existsSync } from "node:fs";
import { appendFile, rm } from "node:fs/promises";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("../../..", import.meta.url));

export function inRepository(...parts: string[]): string {
  return resolve(ROOT, ...parts);
}

/** One of the entries in tsup.config.ts, as built. */
export function builtEntry(name: string): string {
  return inRepository("apps/bench/dist", `${name}.js`);
}

/** A path as the user meant it: `npm run` changes folder, and records where it was called. */
export function userPath(path: string): string {
  return resolve(process.env.INIT_CWD ?? ".", path);
}

/** Refuses a file that a long run could not write at its end. */
export async function checkWritable(path: string): Promise<void> {
  const existed = existsSync(path);
  await appendFile(path, "").catch(({ code }: NodeJS.ErrnoException) => {
    throw new Error(`Cannot write ${path} (${code}). Choose another path.`);
  });
  if (!existed) await rm(path);
}
