import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import type { Plugin } from "esbuild";

/** Matches the folder of the package that holds a path, and its name. */
const PACKAGE = /^.*node_modules\/((?:@[^/]+\/)?[^/]+)/;

function notice(folder: string, name: string): string {
  const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
  if (!file) throw new Error(`${name} is bundled, but has no licence file to pass on.`);
  return `\n/*! This file includes ${name}.\n\n${readFileSync(join(folder, file), "utf8").trim()}\n*/\n`;
}

/** The notices of the outside packages that hold these files. */
function noticesOf(inputs: readonly string[], workingFolder: string): string {
  const packages = new Map<string, string>();
  for (const path of inputs) {
    const [folder, name] = PACKAGE.exec(path) ?? [];
    if (folder && !name.startsWith("@fame/")) packages.set(resolve(workingFolder, folder), name);
  }
  return [...packages].map(([folder, name]) => notice(folder, name)).join("");
}

/** Ends each file of a bundle with the licence of each package in it, as those licences require. */
export const bundledLicences: Plugin = {
  name: "bundled-licences",
  setup(build) {
    build.initialOptions.metafile = true;
    const workingFolder = build.initialOptions.absWorkingDir ?? process.cwd();
    build.onEnd(({ metafile, outputFiles = [] }) => {
      for (const [path, { inputs }] of Object.entries(metafile?.outputs ?? {})) {
        const file = outputFiles.find((output) => output.path === resolve(workingFolder, path));
        if (!file) throw new Error(`${path} was built, but cannot be found to take its licences.`);
        file.contents = new TextEncoder().encode(file.text + noticesOf(Object.keys(inputs), workingFolder));
      }
    });
  },
};
