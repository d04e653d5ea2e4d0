import { defineConfig } from "tsup";
import { library } from "../../tools/config/tsup.ts";
import { TEST_BENCH } from "./src/tools/testbench.ts";

export default defineConfig({
  ...library,
  entry: ["src/index.ts", "src/internal.ts", "src/dsl/index.ts"],
  platform: "node",
  clean: true,
  esbuildPlugins: [
    {
      name: "embed-test-bench",
      setup: (build) =>
        build.onLoad({ filter: /[\\/]tools[\\/]testbench\.ts$/ }, () => ({
          contents: `export const TEST_BENCH = ${JSON.stringify(TEST_BENCH)};`,
        })),
    },
  ],
});
