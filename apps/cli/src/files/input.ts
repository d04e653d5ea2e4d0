import { stat } from "node:fs/promises";
import { deserializeChunks, FameError, type ItemByKind, type ItemKind, type Matrix } from "@fame/hemm";
import type { ReadOptions } from "@fame/hemm/internal/matrix-files";
import type { Run } from "../action.ts";
import { fileError, Refusal } from "../errors.ts";
import { parseItem } from "../insecure.ts";
import { progress } from "../terminal/progress.ts";
import { fileChunks } from "./chunks.ts";
import { isFameFile } from "./magic.ts";

export function inputName(path: string): string {
  return path === "-" ? "standard input" : path;
}

/** A refusal by the library, with the files that it is about put first. */
export function about(paths: readonly string[], error: unknown): unknown {
  if (!(error instanceof FameError)) return error;
  return new FameError(error.code, `${[...new Set(paths)].map(inputName).join(" and ")}: ${error.message}`);
}

/**
 * Reads a key or a ciphertext from a file, or from standard input for "-". Other kinds are refused at the header.
 * `plaintextCure` is added to the refusal of a file that is neither.
 */
export async function readItem<K extends ItemKind = ItemKind>(
  path: string,
  kind?: K | readonly K[],
  plaintextCure?: string,
  parse: typeof deserializeChunks = deserializeChunks,
): Promise<ItemByKind[K]> {
  if (path === "-" && process.stdin.isTTY) {
    throw new Refusal("usage", "Standard input is a terminal. Name a file, or pipe one in.");
  }
  let foreign: boolean | undefined;
  async function* chunks(): AsyncGenerator<Uint8Array> {
    const size = path === "-" ? 0 : (await stat(path)).size;
    const report = progress(`Reading ${path}`);
    let done = 0;
    for await (const chunk of path === "-" ? process.stdin : fileChunks(path)) {
      foreign ??= !isFameFile(chunk);
      done += chunk.length;
      if (done <= size) report(done / size);
      yield chunk;
    }
  }
  try {
    return await parseItem(chunks(), kind, parse);
  } catch (error) {
    if (foreign && plaintextCure && error instanceof FameError && error.code === "wrong-kind") {
      throw new Refusal("wrong-kind", `${inputName(path)}: ${error.message} ${plaintextCure}`);
    }
    throw about([path], fileError(error, "read", inputName(path)));
  }
}

export async function readPlaintext(path: string, run: Run<ReadOptions>): Promise<Matrix> {
  const { readMatrix } = await import("./read-matrix.ts");
  if (path === "-" && process.stdin.isTTY) run.note("Reading the matrix from the terminal. End it with Ctrl-D.");
  const { matrix, notes } = await readMatrix(path, run.options);
  for (const note of notes) run.note(note);
  return matrix;
}

/** The library makes the same check, but knows no file names, and cannot make it before the key is loaded. */
export function checkOneKeygen(...files: (readonly [path: string, item: { readonly fingerprint: string }])[]): void {
  const other = files.find(([, item]) => item.fingerprint !== files[0][1].fingerprint);
  if (!other) return;
  const [first, second] = [files[0], other].map(([path, item]) => `${inputName(path)} (${item.fingerprint})`);
  throw new Refusal(
    "key-mismatch",
    `${first} and ${second} come from different keygens: their key fingerprints differ. ` +
      "Use keys and ciphertexts that all come from the same keygen.",
  );
}
