/**
 * The CommonJS copy of a library that ships beside its ES modules, for loaders that cannot `require` an ES module:
 * Jest, and Node before 20.19. It is made file by file, so the entries share their chunks as the originals do.
 */
import { transformSync } from "esbuild";

/** Matches a quoted relative path to a module, and captures the path without its extension. */
export const RELATIVE_MODULE = /["'](\.\.?\/[\w./-]+)\.js["']/g;

/** The Node module of each global that jsdom hides, or replaces with a lesser one. */
const HIDDEN_GLOBALS = {
  Blob: "node:buffer",
  TextDecoder: "node:util",
  TextEncoder: "node:util",
};

/** What a file declares at its top, if it uses the name. */
const DECLARATIONS = [
  { name: "importMetaUrl", value: 'require("node:url").pathToFileURL(__filename).href' },
  ...Object.entries(HIDDEN_GLOBALS).map(([name, module]) => ({ name, value: `require("${module}").${name}` })),
];

/** The path of the copy of a module or of its types. */
export function commonJsPath(path: string): string {
  return path.replace(/\.js$/, ".cjs").replace(/\.d\.ts$/, ".d.cts");
}

/** The text of the copy of the module or the types at `path`. */
export function toCommonJs(path: string, text: string): string {
  const relinked = text.replaceAll(RELATIVE_MODULE, '"$1.cjs"');
  if (path.endsWith(".d.ts")) return relinked;
  const { code } = transformSync(relinked, {
    format: "cjs",
    platform: "node",
    define: { "import.meta.url": "importMetaUrl" },
    // Jest runs a real import() only behind an experimental flag.
    supported: { "dynamic-import": false },
  });
  const used = DECLARATIONS.filter(({ name }) => new RegExp(`\\b${name}\\b`).test(code));
  const declarations = used.map(({ name, value }) => `const ${name} = ${value};`);
  return ['"use strict";', ...declarations, code].join("\n");
}
