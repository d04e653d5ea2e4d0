import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Plugin } from "esbuild";

/** Matches the folder of the package that holds a path, and its name. */
const PACKAGE = /^.*node_modules\/((?:@[^/]+\/)?[^/]+)/;

function notice(folder: string, name: string): string {
  const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
  if (!file) throw new Error(`${name} is bundled, but has no licence file to pass on.`);
  return `\n/*! This file includes ${name}.\n\n${readFileSync(join(folder, file), "utf8").trim()}\n*/\n`;
}

/** Ends a bundle with the licence of each package in it, as those licences require. */
export const bundledLicences: Plugin = {
  name: "bundled-licences",
  setup(build) {
    build.initialOptions.metafile = true;
    build.onEnd(({ metafile, outputFiles: [bundle] = [] }) => {
      if (!metafile || !bundle) return;
      const packages = new Map<string, string>();
      for (const path of Object.keys(Object.values(metafile.outputs)[0].inputs)) {
        const [folder, name] = PACKAGE.exec(path) ?? [];
        if (folder && !name.startsWith("@fame/")) packages.set(folder, name);
      }
      const notices = [...packages].map(([folder, name]) => notice(folder, name));
      bundle.contents = new TextEncoder().encode(bundle.text + notices.join(""));
    });
  },
};
