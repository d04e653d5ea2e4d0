import { defineConfig } from "tsup";
import { library, standalone } from "../../tools/config/tsup.ts";

export default defineConfig([
  {
    ...library,
    entry: ["src/index.ts", "src/node.ts", "src/internal.ts", "src/matrix-files/{index,internal,words}.ts"],
    platform: "neutral",
    external: [/^node:/],
  },
  standalone,
]);
