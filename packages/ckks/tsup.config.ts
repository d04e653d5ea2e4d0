import { defineConfig } from "tsup";
import { library, standalone } from "../../tools/config/tsup.ts";

export default defineConfig([
  { ...library, entry: ["src/index.ts", "src/internal.ts"], platform: "neutral" },
  standalone,
]);
