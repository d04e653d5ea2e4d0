import { defineConfig } from "tsup";
import { library } from "../../tools/config/tsup.ts";

export default defineConfig({ ...library, entry: ["src/main.ts"], platform: "node", dts: false, clean: true });
