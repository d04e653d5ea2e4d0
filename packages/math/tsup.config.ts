import { defineConfig } from "tsup";
import { library, standalone } from "../../tools/config/tsup.ts";

const entry = ["src/index.ts", "src/internal.ts"];

export default defineConfig([
  { ...library, entry, platform: "node" },
  { ...library, entry, platform: "browser", outDir: "dist/browser", dts: false },
  standalone,
]);
