import { mkdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { inRepository } from "../paths.ts";
import { runProgram } from "../subprocess.ts";

/** The pinned versions. Lattigo's repeats tools/peers/lattigo/go.mod. */
export const VERSIONS = {
  node24: "24.21.0",
  "node-seal": "7.0.0",
  pyfhel: "3.5.0",
  lattigo: "6.2.0",
  openfhe: "1.6.1.0.22.4",
} as const;

const NUMPY = "numpy==2.2.6";

export type Tool = keyof typeof VERSIONS;

async function npmInstall(folder: string, spec: string): Promise<void> {
  await runProgram(["npm", "install", "--no-audit", "--no-fund", "--prefix", folder, spec], { cwd: folder });
}

async function pipInstall(folder: string, python: string, spec: string, env: NodeJS.ProcessEnv): Promise<void> {
  await runProgram([python, "-m", "venv", folder], { env });
  await runProgram([join(folder, "bin/python"), "-m", "pip", "install", spec, NUMPY], { env });
}

const RECIPES: Record<Tool, (folder: string) => Promise<unknown>> = {
  node24: (folder) => npmInstall(folder, `node@${VERSIONS.node24}`),
  "node-seal": (folder) => npmInstall(folder, `node-seal@${VERSIONS["node-seal"]}`),
  pyfhel: (folder) =>
    pipInstall(folder, "python3", `Pyfhel==${VERSIONS.pyfhel}`, {
      CMAKE_TOOLCHAIN_FILE: inRepository("tools/peers/python/seal-options.cmake"),
    }),
  // The wheel installs on any Python, but loads on CPython 3.10 only. pyenv needs telling to offer that one.
  openfhe: async (folder) => {
    await pipInstall(folder, "python3.10", `openfhe==${VERSIONS.openfhe}`, { PYENV_VERSION: "3.10" });
    await runProgram([join(folder, "bin/python"), "-c", "import openfhe"]);
  },
  lattigo: (folder) =>
    runProgram(["go", "build", "-modcacherw", "-buildvcs=false", "-o", join(folder, "driver")], {
      cwd: inRepository("tools/peers/lattigo"),
      env: { GOMODCACHE: join(folder, "modules") },
    }),
};

/** Installs a tool into its own folder under `root`, unless that version is there already. */
export async function install(tool: Tool, root: string): Promise<void> {
  const folder = join(root, tool);
  const stamp = join(folder, "installed-version");
  const installed = await readFile(stamp, "utf8").catch(() => "");
  // Lattigo's driver is compiled, and its source may have changed.
  if (tool !== "lattigo" && installed === VERSIONS[tool]) return;
  await mkdir(folder, { recursive: true });
  await RECIPES[tool](folder);
  await writeFile(stamp, VERSIONS[tool]);
}
