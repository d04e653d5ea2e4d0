import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { type Manifest, ROOT, shippedManifest, targets } from "./manifest.ts";

const RELATIVE_MODULE = /["'](\.\.?\/[\w./-]+)\.js["']/g;

/** Copies a package, all but its dist, to `to`, and returns the manifest that it wrote there. */
export function stageWithoutCode(folder: string, to: string): Manifest {
  const manifest = shippedManifest(folder);
  cpSync(join(ROOT, "LICENSE"), join(to, "LICENSE"));
  for (const name of ["README.md", ...manifest.files]) {
    // Without a compiler there is no addon to ship.
    if (name === "dist" || (name.endsWith(".node") && !existsSync(join(folder, name)))) continue;
    cpSync(join(folder, name), join(to, name), { recursive: true });
  }
  writeFileSync(join(to, "package.json"), `${JSON.stringify(manifest, null, 2)}\n`);
  return manifest;
}

/** Copies a built package to `to`. Of dist it takes what the entries reach, since earlier builds leave chunks there. */
export function stage(folder: string, to: string): void {
  const { exports, imports, bin } = stageWithoutCode(folder, to);
  const entries = [exports, imports, bin].flatMap(targets).filter((path) => /\.(js|d\.ts)$/.test(path));
  const reached = new Set(entries.map((path) => join(path)));
  for (const path of reached) {
    cpSync(join(folder, path), join(to, path));
    for (const [, stem] of readFileSync(join(folder, path), "utf8").matchAll(RELATIVE_MODULE)) {
      reached.add(join(dirname(path), stem + (path.endsWith(".d.ts") ? ".d.ts" : ".js")));
    }
  }
}
