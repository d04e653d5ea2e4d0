import { defineConfig } from "tsup";
import { bundledLicences } from "../../tools/config/licences.ts";
import { library, standalone } from "../../tools/config/tsup.ts";

export default defineConfig([
  {
    ...library,
    entry: ["src/index.ts", "src/node.ts", "src/internal.ts", "src/matrix-files/{index,internal,common/words}.ts"],
    platform: "neutral",
    external: [/^node:/],
    // saxen is only an ES module, which the tarball's CommonJS copy could not require.
    noExternal: ["saxen"],
    esbuildPlugins: [bundledLicences],
  },
  standalone,
]);
