import { stat } from "node:fs/promises";
import { type EvalKey, FameError, type ItemByKind, type ItemKind, type Matrix } from "@fame/hemm";
import type { PlannedOperation, ReadHooks } from "@fame/hemm/internal";
import type { ReadOptions } from "@fame/hemm/internal/matrix-files";
import { fileError, Refusal } from "../errors/refusal.ts";
import type { Run } from "../run/action.ts";
import { parseItem } from "../run/insecure.ts";
import { progress } from "../terminal/progress.ts";
import { fileChunks } from "./chunks.ts";
import { isFameFile } from "./magic.ts";

export function inputName(path: string): string {
  return path === "-" ? "standard input" : path;
}

/** A refusal by the library, with the files that it is about put first, unless it names one. */
export function about(paths: readonly string[], error: unknown): unknown {
  if (!(error instanceof FameError)) return error;
  const names = [...new Set(paths)].map(inputName);
  if (names.some((name) => ` ${error.message}`.includes(` ${name} `))) return error;
  return new FameError(error.code, `${names.join(" and ")}: ${error.message}`);
}

/** The result of some work on files. A refusal by the library names them. */
export function aboutFiles<T>(paths: readonly string[], work: () => Promise<T>): Promise<T> {
  return work().catch((error: unknown) => {
    throw about(paths, error);
  });
}

/**
 * Reads a key or a ciphertext from a file, or from standard input for "-". Other kinds are refused at the header.
 * `plaintextCure` is added to the refusal of a file that is neither.
 */
export async function readItem<K extends ItemKind = ItemKind>(
  path: string,
  kind?: K | readonly K[],
  plaintextCure?: string,
  hooks?: ReadHooks,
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
    return await parseItem(chunks(), kind, hooks);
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

/** Reads the evaluation key for a planned operation. A key that cannot serve it is refused at its header. */
export function readEvalKey(path: string, operation: PlannedOperation): Promise<EvalKey> {
  const onHeader: ReadHooks["onHeader"] = (header) => operation.checkKey({ ...header, name: inputName(path) });
  return readItem(path, "evaluation-key", undefined, { onHeader });
}
