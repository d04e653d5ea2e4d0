import { spawnSync } from "node:child_process";
import { defineConfig } from "vitest/config";
import { NoSkips } from "./tools/config/no-skips.ts";

// Node 20 has the wasm back end's FMA lanes only behind this flag. Later versions have them always, and drop the flag.
const RELAXED_SIMD = "--experimental-wasm-relaxed-simd";
const knowsFlag = spawnSync(process.execPath, [RELAXED_SIMD, "--eval", "0"]).status === 0;

export default defineConfig({
  // Tests import the packages' sources. Tests that start a process use the build.
  ssr: { resolve: { conditions: ["@fame/source", "node"] } },
  test: {
    include: ["{packages,apps,tools,examples}/**/*.test.ts"],
    testTimeout: 180_000,
    hookTimeout: 180_000,
    maxWorkers: 2,
    execArgv: knowsFlag ? [RELAXED_SIMD] : [],
    reporters: process.env.CI ? ["default", new NoSkips()] : ["default"],
  },
});
