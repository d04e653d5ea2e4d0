import { fstatSync, writeFileSync } from "node:fs";
import { printable } from "@fame/hemm/internal/words";
import { fileError } from "../errors/refusal.ts";
import { clearProgress } from "./progress.ts";

/** One line on standard error. */
export function say(line: string): void {
  clearProgress();
  process.stderr.write(`${printable(line)}\n`);
}

function send(chunk: Uint8Array | string): Promise<void> {
  return new Promise((resolve, reject) => process.stdout.write(chunk, (error) => (error ? reject(error) : resolve())));
}

/** Writes to standard output. If its reader has gone, as `head` does, the process ends quietly. */
export async function print(chunks: Iterable<Uint8Array | string>): Promise<void> {
  clearProgress();
  try {
    // Node's stream for a file ignores a short write, which is how a full disk first shows.
    const isFile = fstatSync(1).isFile();
    for (const chunk of chunks) await (isFile ? writeFileSync(1, chunk) : send(chunk));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EPIPE") process.exit();
    throw fileError(error, "write", "standard output");
  }
}

/** JSON.stringify escapes only the ASCII controls, and a terminal obeys others too. */
export function printJson(value: object): Promise<void> {
  const escaped = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const text = JSON.stringify(value).replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (c) => c.split("").map(escaped).join(""));
  return print([`${text}\n`]);
}
