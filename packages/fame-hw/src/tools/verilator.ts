import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { readdir, readFile, rename, writeFile } from "node:fs/promises";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { type Design, toVerilog } from "../dsl/index.ts";
import { inScratch, run, writeFiles } from "./process.ts";
import { TEST_BENCH } from "./testbench.ts";

/** Small functions keep the C++ compiler's time in proportion to the design. */
const VERILATOR_FLAGS = [
  "--cc",
  "-Wall",
  "--prefix",
  "Vtop",
  "-O3",
  "--output-split",
  "20000",
  "--output-split-cfuncs",
  "500",
];
const STRICT = ["-Wall", "-Wextra", "-Werror"];
/** How much generated C++ goes to the compiler at once. */
const UNIT_BYTES = 4e6;

export interface BuildOptions {
  /** Where built simulators are kept, by a hash of their sources. Default: FAME_HW_CACHE, else fame-hw in the user's cache. */
  readonly cache?: string;
  readonly signal?: AbortSignal;
}

export interface Bench {
  /** A file of the test bench directory. */
  readonly source: "system.cc" | "replay.cc";
  /** Lists of ports, which the bench gets as macros. */
  readonly ports: Readonly<Record<string, readonly string[]>>;
  readonly optimize: boolean;
}

function cacheOf({ cache }: BuildOptions): string {
  return (
    cache ?? (process.env.FAME_HW_CACHE || join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "fame-hw"))
  );
}

function benchFiles({ source, ports }: Bench): Map<string, string> {
  const macros = Object.entries(ports).map(
    ([list, names]) => `#define ${list}(X) ${names.map((name) => `X(${name})`).join(" ")}\n`,
  );
  return new Map([
    ["ports.h", macros.join("")],
    [source, TEST_BENCH[source]],
    ["axi.h", TEST_BENCH["axi.h"]],
  ]);
}

/** The path of a file that `make` produces, unless the cache has it already. */
async function cached(
  options: BuildOptions,
  recipe: unknown,
  make: (directory: string) => Promise<string>,
): Promise<string> {
  const path = resolve(
    cacheOf(options),
    createHash("sha256").update(JSON.stringify(recipe)).digest("hex").slice(0, 32),
  );
  if (!existsSync(path)) await inScratch(async (directory) => rename(await make(directory), path), dirname(path));
  return path;
}

/** Generated sources, joined into a few units: parsing Verilator's headers takes longer than most of them do. */
async function unitsOf(directory: string, names: readonly string[]): Promise<string[]> {
  const units = [""];
  for (const name of names) {
    if (units[units.length - 1].length > UNIT_BYTES) units.push("");
    units[units.length - 1] += await readFile(join(directory, name), "utf8");
  }
  return units;
}

/** Verilates a design, with every lint warning an error, and links it with a bench. Returns the program's path. */
export async function build(design: Design, bench: Bench, options: BuildOptions = {}): Promise<string> {
  const { signal } = options;
  const compiler = process.env.CXX || "g++";
  const [version] = await run("verilator", ["--version"], { signal });
  const [root] = await run("verilator", ["--getenv", "VERILATOR_ROOT"], { signal });
  const [release] = await run(compiler, ["--version"], { signal });
  const include = join(root, "include");
  const common = [
    "-std=c++17",
    "-pthread",
    "-isystem",
    include,
    "-isystem",
    join(include, "vltstd"),
    "-isystem",
    "obj",
  ];
  const compile = (cwd: string, ...args: string[]): Promise<unknown> =>
    run(compiler, [...common, ...args], { cwd, signal });

  const runtime = await cached(
    options,
    [version, compiler, release, process.platform, process.arch, common],
    async (directory) => {
      const sources = ["verilated.cpp", "verilated_threads.cpp"].filter((name) => existsSync(join(include, name)));
      await writeFile(join(directory, "runtime.cc"), sources.map((name) => `#include "${name}"\n`).join(""));
      await compile(directory, "-O1", "-c", "runtime.cc");
      return join(directory, "runtime.o");
    },
  );
  const [verilog, support] = [toVerilog(design), benchFiles(bench)];
  return cached(options, [runtime, VERILATOR_FLAGS, bench, [...verilog], [...support]], async (cwd) => {
    await writeFiles(cwd, new Map([...verilog, ...support]));
    await run("verilator", [...VERILATOR_FLAGS, "--Mdir", "obj", ...verilog.keys()], { cwd, signal });
    const generated = (await readdir(join(cwd, "obj"))).filter((name) => name.endsWith(".cpp"));
    const isHot = (name: string): boolean => bench.optimize && !/Slow|Syms/.test(name);
    const objects: string[] = [];
    for (const hot of bench.optimize ? [true, false] : [false]) {
      const names = generated.filter((name) => isHot(name) === hot);
      for (const unit of await unitsOf(join(cwd, "obj"), names)) {
        const name = `unit${objects.length}`;
        await writeFile(join(cwd, `${name}.cc`), unit);
        await compile(cwd, hot ? "-O1" : "-O0", "-w", "-c", `${name}.cc`);
        objects.push(`${name}.o`);
      }
    }
    await compile(cwd, bench.optimize ? "-O2" : "-O0", ...STRICT, bench.source, ...objects, runtime, "-o", "program");
    return join(cwd, "program");
  });
}

/** Throws unless Verilator's lint, with every warning on, has nothing to say. */
export function lint(design: Design): Promise<unknown> {
  const verilog = toVerilog(design);
  return inScratch(async (cwd) => {
    await writeFiles(cwd, verilog);
    return run("verilator", ["--lint-only", "-Wall", ...verilog.keys()], { cwd });
  });
}
