import type { Options } from "tsup";
import { bundledLicences } from "./licences.ts";

/**
 * A package's builds run side by side, so each cleans only its own files. The build of the types removes the old
 * types itself.
 */
const OTHER_BUILDS = ["!**/*.d.ts", "!browser/**", "!standalone.js"];

/** What every package's build shares: ESM for Node 20, with types. */
export const library: Options = {
  format: "esm",
  target: "es2022",
  dts: true,
  silent: true,
  removeNodeProtocol: false,
  clean: OTHER_BUILDS,
};

/** dist/standalone.js: the main entry and all that it imports, for a page or a worker with no bundler. */
export const standalone: Options = {
  ...library,
  entry: { standalone: "src/index.ts" },
  platform: "browser",
  noExternal: [/./],
  splitting: false,
  minify: true,
  dts: false,
  clean: false,
  esbuildPlugins: [bundledLicences],
};
