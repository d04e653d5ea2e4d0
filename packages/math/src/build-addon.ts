/**
 * A program that compiles the native addon of the package that holds it, with no download. It ships as
 * dist/build-addon.js. With no flag it builds, and fails if it cannot.
 *
 * --install   Keeps an addon that loads, such as the tarball's own. A failure leaves the package on wasm.
 * --checkout  Builds when the sources have changed. A failure leaves it on wasm, except in CI, where warnings fail too.
 */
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
import { fileURLToPath } from "node:url";
import { parseArgs, promisify } from "node:util";

const run = promisify(execFile);
const ADDON = "build/fame.node";
const STAMP = "build/fame.stamp";
const FLAGS = "-std=c++17 -O3 -fPIC -pthread -fvisibility=hidden -ffp-contract=off -Wall -Wextra".split(" ");
/** Only these files may use the wider instructions; the addon calls them after asking the processor. */
const X64_FLAGS: Record<string, string[]> = {
  "avx2.cc": ["-mavx2", "-mfma"],
  "ifma.cc": ["-mavx512f", "-mavx512ifma"],
};
/** `nodelete` keeps the code mapped for the worker threads when a Node worker that loaded it ends. */
const LINK_FLAGS = process.platform === "darwin" ? ["-undefined", "dynamic_lookup"] : ["-Wl,-z,nodelete"];

interface Compiler {
  readonly command: string;
  readonly version: string;
}

async function findCompiler(): Promise<Compiler> {
  if (process.platform === "win32") throw new Error("It does not support Windows.");
  const { CXX } = process.env;
  for (const command of CXX ? [CXX] : ["c++", "g++", "clang++"]) {
    const found = await run(command, ["--version"]).catch(() => undefined);
    if (found) return { command, version: found.stdout };
  }
  throw new Error(
    CXX ? `CXX names ${CXX}, which does not run.` : "No C++ compiler was found. Install g++ or clang++, or set CXX.",
  );
}

/** Rejects unless the addon loads. It uses another process, because an addon from another system may crash it. */
function checkLoads(addon: string): Promise<unknown> {
  return run(process.execPath, ["--eval", "require(process.argv[1]).lanes()", resolve(addon)]);
}

async function isLoadable(addon: string): Promise<boolean> {
  return existsSync(addon) && checkLoads(addon).then(Boolean, () => false);
}

async function compile(compiler: string, sources: readonly string[], flags: readonly string[]): Promise<void> {
  const headers: string = createRequire(import.meta.url)("node-api-headers").include_dir;
  mkdirSync("build", { recursive: true });
  const folder = mkdtempSync("build/objects-");
  const objectOf = (source: string): string => join(folder, `${basename(source)}.o`);
  try {
    // Every compiler must have ended before the folder goes.
    const outcomes = await Promise.allSettled(
      sources.map((source) => {
        const instructionFlags = X64_FLAGS[basename(source)] ?? [];
        return run(compiler, [
          ...flags,
          ...instructionFlags,
          "-isystem",
          headers,
          "-c",
          source,
          "-o",
          objectOf(source),
        ]);
      }),
    );
    for (const outcome of outcomes) {
      if (outcome.status === "rejected") throw outcome.reason;
      process.stderr.write(outcome.value.stderr);
    }
    const linked = join(folder, "fame.node");
    await run(compiler, ["-shared", "-pthread", ...LINK_FLAGS, ...sources.map(objectOf), "-o", linked]);
    await checkLoads(linked);
    // Replaced, not overwritten: a process may have the old one mapped, and pnpm shares it between projects.
    renameSync(linked, ADDON);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Compiles the addon, unless it is already what this compiler makes of these sources. */
async function build({ command, version }: Compiler, flags: readonly string[]): Promise<void> {
  const files = readdirSync("native", { recursive: true, encoding: "utf8" })
    .filter((file) => /\.(cc|h)$/.test(file))
    .map((file) => join("native", file))
    .sort();
  const hash = createHash("sha256").update(JSON.stringify([version, process.arch, flags, X64_FLAGS, LINK_FLAGS]));
  for (const file of files) hash.update(readFileSync(file));
  const stamp = hash.digest("hex");
  const stampMatches = existsSync(STAMP) && readFileSync(STAMP, "utf8") === stamp;
  const upToDate = stampMatches && (await isLoadable(ADDON));
  if (upToDate) return;
  const sources = files.filter(
    (file) => file.endsWith(".cc") && (process.arch === "x64" || !(basename(file) in X64_FLAGS)),
  );
  await compile(command, sources, flags);
  writeFileSync(STAMP, stamp);
}

const flag = { type: "boolean" } as const;
const { install, checkout } = parseArgs({ options: { install: flag, checkout: flag } }).values;
// Only our own CI is strict. A newer compiler's new warning must not cost a user the addon.
const strict = checkout && Boolean(process.env.CI);

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
let compiler: Compiler | undefined;
try {
  const keepShipped = install && (await isLoadable(ADDON));
  if (!keepShipped) {
    compiler = await findCompiler();
    await build(compiler, strict ? [...FLAGS, "-Werror"] : FLAGS);
  }
  if (!install && !checkout) console.log(`The native addon is ready: ${resolve(ADDON)}`);
} catch (error) {
  console.error(`The native addon was not built. ${(error as Error).message}`);
  // What is left was built from other sources.
  if (checkout) rmSync("build", { recursive: true, force: true });
  const failsCi = strict && compiler !== undefined;
  if ((install || checkout) && !failsCi) {
    console.error("FAME will use its wasm back end, which gives the same results more slowly.");
  } else {
    process.exitCode = 1;
  }
}
