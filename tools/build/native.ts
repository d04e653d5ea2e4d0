/** Builds the native addon of the package in the working directory. With no C++ compiler, says so and succeeds. */
import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { createRequire } from "node:module";
import { basename, join, resolve } from "node:path";
import { promisify } from "node:util";

const run = promisify(execFile);
const ADDON = "build/fame.node";
const STAMP = "build/fame.stamp";
const FLAGS = "-std=c++17 -O3 -fPIC -pthread -fvisibility=hidden -ffp-contract=off -Wall -Wextra -Werror".split(" ");
/** Only these files may use the wider instructions; the addon calls them after asking the processor. */
const X64_FLAGS: Record<string, string[]> = {
  "avx2.cc": ["-mavx2", "-mfma"],
  "ifma.cc": ["-mavx512f", "-mavx512ifma"],
};
/** `nodelete` keeps the code mapped for the helper threads when a Node worker that loaded it ends. */
const LINK_FLAGS = process.platform === "darwin" ? ["-undefined", "dynamic_lookup"] : ["-Wl,-z,nodelete"];

async function findCompiler(): Promise<{ command: string; version: string } | undefined> {
  if (process.platform === "win32") return undefined;
  for (const command of process.env.CXX ? [process.env.CXX] : ["c++", "g++", "clang++"]) {
    const found = await run(command, ["--version"]).catch(() => undefined);
    if (found) return { command, version: found.stdout };
  }
  return undefined;
}

async function build(compiler: string, sources: readonly string[]): Promise<void> {
  const headers: string = createRequire(resolve("package.json"))("node-api-headers").include_dir;
  mkdirSync("build", { recursive: true });
  const folder = mkdtempSync("build/objects-");
  const objectOf = (source: string): string => join(folder, `${basename(source)}.o`);
  try {
    await Promise.all(
      sources.map((source) =>
        run(compiler, [
          ...FLAGS,
          ...(X64_FLAGS[basename(source)] ?? []),
          "-isystem",
          headers,
          "-c",
          source,
          "-o",
          objectOf(source),
        ]),
      ),
    );
    const linked = join(folder, "fame.node");
    await run(compiler, ["-shared", "-pthread", ...LINK_FLAGS, ...sources.map(objectOf), "-o", linked]);
    renameSync(linked, ADDON);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function fallBack(reason: string): void {
  rmSync("build", { recursive: true, force: true });
  console.log(`${reason} FAME will use its wasm back end, which gives the same results more slowly.`);
}

const compiler = await findCompiler();
if (compiler) {
  const files = readdirSync("native", { recursive: true, encoding: "utf8" })
    .filter((file) => /\.(cc|h)$/.test(file))
    .map((file) => join("native", file))
    .sort();
  const hash = createHash("sha256").update(compiler.version + process.arch);
  for (const file of [new URL(import.meta.url), ...files]) hash.update(readFileSync(file));
  const stamp = hash.digest("hex");
  if (!existsSync(ADDON) || !existsSync(STAMP) || readFileSync(STAMP, "utf8") !== stamp) {
    try {
      const wanted = (file: string): boolean => process.arch === "x64" || !(basename(file) in X64_FLAGS);
      await build(
        compiler.command,
        files.filter((file) => file.endsWith(".cc") && wanted(file)),
      );
      writeFileSync(STAMP, stamp);
    } catch (error) {
      if (process.env.CI) throw error;
      console.error((error as Error).message);
      fallBack(`${compiler.command} could not build the native addon.`);
    }
  }
} else {
  fallBack("No C++ compiler was found.");
}
