import { spawn } from "node:child_process";
import { rmSync } from "node:fs";
import { mkdir, mkdtemp, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { FameError } from "@fame/math";

const KEPT_ERROR_CHARACTERS = 4000;

export interface RunOptions {
  readonly cwd?: string;
  readonly signal?: AbortSignal;
  readonly input?: string;
  readonly onLine?: (line: string) => void;
}

function whyNotStarted(tool: string, code: string | undefined): string {
  if (code !== "ENOENT")
    return `${tool} cannot be run (${code}). Check its permissions, and that its disk allows programs.`;
  const example = ["verilator", "yosys", "g++"].includes(tool) ? ` (on Debian: apt-get install ${tool})` : "";
  return `${tool} was not found. Install it${example}, or put it on the PATH.`;
}

/** Runs a tool to its end, and returns the lines that it printed. */
export function runTool(tool: string, args: readonly string[], options: RunOptions = {}): Promise<string[]> {
  const { cwd, signal, input, onLine } = options;
  return new Promise((resolve, reject) => {
    const child = spawn(tool, args, { cwd, signal });
    const stop = (): boolean => child.kill();
    process.on("exit", stop);
    const lines: string[] = [];
    let errors = "";
    createInterface(child.stdout).on("line", (line) => {
      lines.push(line);
      try {
        onLine?.(line);
      } catch (error) {
        stop();
        reject(error);
      }
    });
    child.stderr.on("data", (text: Buffer) => {
      errors = (errors + text).slice(0, KEPT_ERROR_CHARACTERS);
    });
    // A tool that stops early closes its input; its exit status tells why.
    child.stdin.on("error", () => {}).end(input);
    child.on("error", (error: NodeJS.ErrnoException) => {
      if (signal?.aborted) reject(signal.reason);
      else reject(new FameError("backend-unavailable", whyNotStarted(tool, error.code)));
    });
    child.on("close", (status, killedBy) => {
      process.off("exit", stop);
      if (status === 0) resolve(lines);
      else reject(new Error(`${tool} failed (${killedBy ?? `status ${status}`}): ${errors.trim()}`));
    });
  });
}

export async function writeFiles(directory: string, files: ReadonlyMap<string, string>): Promise<void> {
  await mkdir(directory, { recursive: true });
  for (const [name, text] of files) await writeFile(join(directory, name), text);
}

/** Runs `work` in a new directory, and removes that afterwards, or at exit. */
export async function withScratchFolder<T>(
  work: (directory: string) => Promise<T>,
  parent: string = tmpdir(),
): Promise<T> {
  const directory = await mkdir(parent, { recursive: true })
    .then(() => mkdtemp(join(parent, "fame-hw-")))
    .catch(({ code }: NodeJS.ErrnoException) => {
      const setting = parent === tmpdir() ? "TMPDIR" : "FAME_HW_CACHE, or the cache option,";
      throw new FameError("invalid-input", `Cannot write in ${parent} (${code}). Set ${setting} to another folder.`);
    });
  const remove = (): void => rmSync(directory, { recursive: true, force: true, maxRetries: 3 });
  process.on("exit", remove);
  try {
    return await work(directory);
  } finally {
    process.off("exit", remove);
    remove();
  }
}
