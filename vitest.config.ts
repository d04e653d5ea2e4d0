import { defineConfig } from "vitest/config";
import { NoSkips } from "./tools/config/no-skips.ts";

export default defineConfig({
  // Tests import the packages' sources. Tests that start a process use the build.
  ssr: { resolve: { conditions: ["@fame/source", "node"] } },
  test: {
    include: ["{packages,apps,tools,examples}/**/*.test.ts"],
    testTimeout: 180_000,
    hookTimeout: 180_000,
    maxWorkers: 2,
    reporters: process.env.CI ? ["default", new NoSkips()] : ["default"],
  },
});
