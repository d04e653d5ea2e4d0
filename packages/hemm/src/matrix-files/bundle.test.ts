import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { expect, test } from "vitest";

test("a browser bundle loads the zip and XML libraries only on demand", async () => {
  const { metafile } = await build({
    entryPoints: [fileURLToPath(new URL("index.ts", import.meta.url))],
    platform: "browser",
    format: "esm",
    bundle: true,
    splitting: true,
    metafile: true,
    write: false,
    outdir: "out",
  });
  const atStart = new Set(["out/index.js"]);
  for (const chunk of atStart) {
    for (const { kind, path } of metafile.outputs[chunk].imports) if (kind === "import-statement") atStart.add(path);
  }
  const librariesIn = (chunks) => {
    const inputs = [...chunks].flatMap((chunk) => Object.keys(metafile.outputs[chunk].inputs));
    return ["fflate", "saxen", "crc-32"].filter((name) => inputs.some((path) => path.includes(`/${name}/`)));
  };
  expect(librariesIn(atStart)).toEqual([]);
  expect(librariesIn(Object.keys(metafile.outputs))).toEqual(["fflate", "saxen", "crc-32"]);
});
