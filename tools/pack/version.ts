// Gives the root package, which a git install delivers and changesets does not manage, the command's version.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { CLI, ROOT, readManifest } from "./manifest.ts";

const manifest = { ...readManifest(ROOT), version: readManifest(CLI).version };
writeFileSync(join(ROOT, "package.json"), `${JSON.stringify(manifest, null, 2)}\n`);
