import { defineConfig } from "tsup";
import { library } from "../../tools/config/tsup.ts";

export default defineConfig([
  { ...library, entry: { index: "src/index.ts" }, platform: "node" },
  { ...library, entry: { browser: "src/index.ts" }, platform: "browser", dts: false },
]);
