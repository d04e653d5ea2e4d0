/**
 * Builds what the root package ships when npm installs the git URL: the command, with the libraries beside it in
 * apps/node_modules. It leaves out types, browser builds and benchmarks, and needs neither pnpm nor turbo.
 */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { CLI, LIBRARIES, ROOT, readManifest, SOURCE, targets } from "./manifest.ts";
import { stageWithoutCode } from "./stage.ts";

async function runScript(path: string, ...args: string[]): Promise<void> {
  const child = spawn(process.execPath, ["--import", "tsx", path, ...args], { cwd: ROOT, stdio: "inherit" });
  const [code] = await once(child, "close");
  if (code !== 0) throw new Error(`${path} failed.`);
}

/** The sources of the entries that Node loads. */
function entriesOf(folder: string): string[] {
  const { exports = {}, imports = {} } = readManifest(folder);
  const exported = Object.values(exports).flatMap((target) =>
    typeof target === "string" ? [] : targets(target[SOURCE]),
  );
  return "#build-addon" in imports ? [...exported, "./src/build-addon.ts"] : exported;
}

async function bundle(folder: string, entryPoints: string[], outdir: string): Promise<void> {
  await build({
    absWorkingDir: folder,
    entryPoints,
    outbase: "src",
    outdir,
    bundle: true,
    splitting: true,
    packages: "external",
    format: "esm",
    platform: "node",
    target: "es2022",
  });
}

await Promise.all([runScript("tools/build/wasm.ts"), runScript("packages/math/src/build-addon.ts", "--install")]);

// prepare.js takes apps/node_modules to mean that the build is whole, so it appears last.
const staging = join(ROOT, "node_modules/.cache/fame-command");
rmSync(staging, { recursive: true, force: true });
for (const folder of LIBRARIES) {
  const to = join(staging, readManifest(folder).name);
  stageWithoutCode(folder, to);
  await bundle(folder, entriesOf(folder), join(to, "dist"));
}
await bundle(CLI, ["./src/main.ts"], "dist");
renameSync(staging, join(ROOT, "apps/node_modules"));
