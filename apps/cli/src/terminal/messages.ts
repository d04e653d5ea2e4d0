import { fstatSync, writeFileSync } from "node:fs";
import { printable } from "@fame/hemm/internal/words";
import { explainFileError } from "../errors/refusal.ts";
import { clearProgress } from "./progress.ts";

const STDOUT_DESCRIPTOR = 1;

/** Prints one line on standard error. */
export function printMessage(line: string): void {
  printLines(printable(line));
}

/** Prints text that is already `printable`, and may span lines, on standard error. */
export function printLines(text: string): void {
  clearProgress();
  process.stderr.write(`${text}\n`);
}

function writeToStream(chunk: Uint8Array | string): Promise<void> {
  return new Promise((resolve, reject) => process.stdout.write(chunk, (error) => (error ? reject(error) : resolve())));
}

/** Writes to standard output. If its reader has gone, as `head` does, the process ends quietly. */
export async function printOutput(chunks: Iterable<Uint8Array | string>): Promise<void> {
  clearProgress();
  try {
    // Node's stream for a file ignores a short write, which is how a full disk first shows.
    const isFile = fstatSync(STDOUT_DESCRIPTOR).isFile();
    for (const chunk of chunks) {
      if (isFile) writeFileSync(STDOUT_DESCRIPTOR, chunk);
      else await writeToStream(chunk);
    }
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EPIPE") process.exit();
    throw explainFileError(error, "write", "standard output");
  }
}

/** A character as JSON escapes, one for each of its UTF-16 code units. */
function escapeCharacter(character: string): string {
  const codes = character.split("").map((unit) => unit.charCodeAt(0));
  return codes.map((code) => `\\u${code.toString(16).padStart(4, "0")}`).join("");
}

/** Prints one line of JSON with every control character escaped. JSON.stringify leaves some that a terminal obeys. */
export function printJson(value: object): Promise<void> {
  const text = JSON.stringify(value).replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, escapeCharacter);
  return printOutput([`${text}\n`]);
}
