import {
  accessSync,
  closeSync,
  constants,
  fstatSync,
  openSync,
  readSync,
  realpathSync,
  type Stats,
  statSync,
} from "node:fs";
import { dirname, sep } from "node:path";
import { deserialize, type EncryptedMatrix, FameError, type ItemKind, inspect, serializeChunks } from "@fame/hemm";
import { writeAtomically } from "@fame/hemm/internal";
import { count } from "@fame/hemm/internal/words";
import { fileError, Refusal } from "../errors/refusal.ts";
import type { Outcome, Run } from "../run/action.ts";
import { print } from "../terminal/messages.ts";
import { counted } from "../terminal/progress.ts";
import { boundText, sizeText } from "../terminal/text.ts";
import { probeFolder } from "./disk.ts";
import { inputName } from "./input.ts";
import { isFameFile } from "./magic.ts";

/** More than any header that the library writes. */
const HEAD_BYTES = 2 ** 16;

export function isStandardOutput(path: string): boolean {
  return ["-", "/dev/stdout", "/dev/fd/1"].includes(path);
}

function outputName(path: string): string {
  return isStandardOutput(path) ? "standard output" : path;
}

/** Goes by contents, not name. A file of ours whose header cannot be read counts as a key. */
function mayBeKey(path: string): boolean {
  const buffer = new Uint8Array(HEAD_BYTES);
  const file = openSync(path, "r");
  const head = buffer.subarray(0, readSync(file, buffer));
  closeSync(file);
  if (!isFameFile(head)) return false;
  const isNot = (...kind: ItemKind[]): boolean => {
    try {
      deserialize(head, { kind, allowInsecure: true });
      return false;
    } catch (error) {
      return error instanceof FameError && error.code === "wrong-kind";
    }
  };
  // A key that @fame/ckks wrote is none of the library's kinds.
  return !isNot("secret-key", "public-key", "evaluation-key") || isNot("ciphertext");
}

function isSameFile(input: string, output: Stats): boolean {
  try {
    const { dev, ino } = input === "-" ? fstatSync(0) : statSync(input);
    return dev === output.dev && ino === output.ino;
  } catch {
    // Reading the input will say what is wrong with it.
    return false;
  }
}

function checkFile(path: string, inputs: readonly string[]): void {
  const existing = statSync(path, { throwIfNoEntry: false });
  if (existing?.isDirectory() || path.endsWith(sep)) {
    throw new Refusal("file-system", `Cannot write ${path}: it is a folder. Give -o the name of a file.`);
  }
  if (existing?.isFile()) {
    if (mayBeKey(path)) {
      throw new Refusal(
        "would-overwrite",
        `${path} is a key file, or too damaged to tell, and -o never overwrites a key. Choose another name.`,
      );
    }
    const input = inputs.find((name) => isSameFile(name, existing));
    if (input) {
      throw new Refusal(
        "would-overwrite",
        `-o ${path} would overwrite the input (${inputName(input)}). Choose another name.`,
      );
    }
    probeFolder(dirname(realpathSync(path)));
  }
  if (existing) accessSync(path, constants.W_OK);
  else probeFolder(dirname(path));
}

/** Call before any work. `inputs` are all the files that the command reads, with undefined for one that was left out. */
export function checkFiles(run: Run, inputs: readonly (string | undefined)[], out: string, binary: boolean): void {
  const named = inputs.filter((path) => path !== undefined);
  if (out === "" || named.includes("")) throw new Refusal("usage", "A file name is empty.");
  if (named.filter((path) => path === "-").length > 1) {
    throw new Refusal("usage", "Only one input can come from standard input (-).");
  }
  if (isStandardOutput(out)) {
    if (!binary) return;
    if (run.json) throw new Refusal("usage", "--json takes standard output, so give -o the name of a file.");
    if (process.stdout.isTTY) {
      throw new Refusal(
        "usage",
        "Binary output is not written to a terminal. Give -o the name of a file, or use a pipe.",
      );
    }
    return;
  }
  try {
    checkFile(out, named);
  } catch (error) {
    throw fileError(error, "write", out);
  }
}

export async function writeOutput(path: string, chunks: Iterable<Uint8Array>): Promise<void> {
  if (isStandardOutput(path)) return print(chunks);
  await writeAtomically(path, chunks).catch((error: unknown) => {
    throw fileError(error, "write", path);
  });
}

export async function writeCiphertext(path: string, result: EncryptedMatrix): Promise<Outcome> {
  const { bytes, fingerprint, matrix } = inspect(result);
  await writeOutput(path, counted(serializeChunks(result), bytes, `Writing ${outputName(path)}`));
  const left = `${count(result.productsLeft, "product")} left`;
  return {
    fields: { out: path, bytes, fingerprint, ...matrix },
    summary: `Wrote ${outputName(path)}: ${sizeText(result)}, error bound ${boundText(result.errorBound)}, ${left}`,
  };
}
