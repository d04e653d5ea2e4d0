// The outside programs that some tests need: how to find each, and how to install it.
import { accessSync, constants } from "node:fs";
import { delimiter, join } from "node:path";

interface TestTool {
  /** The names that it goes by on the PATH, the preferred one first. */
  readonly programs: readonly string[];
  readonly apt: string;
  /** What follows `brew install`. */
  readonly brew: string;
}

export const TEST_TOOLS = {
  "c++": { programs: ["c++", "g++", "clang++"], apt: "g++", brew: "gcc" },
  verilator: { programs: ["verilator"], apt: "verilator", brew: "verilator" },
  yosys: { programs: ["yosys"], apt: "yosys", brew: "yosys" },
  chromium: { programs: ["chromium", "chromium-browser", "google-chrome"], apt: "chromium", brew: "--cask chromium" },
  "redis-server": { programs: ["redis-server"], apt: "redis-server", brew: "redis" },
} as const satisfies Record<string, TestTool>;

export type ToolName = keyof typeof TEST_TOOLS;

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** The path of a tool, or undefined if it is not on the PATH. */
export function findTool(name: ToolName): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter).filter((folder) => folder !== "");
  const candidates = TEST_TOOLS[name].programs.flatMap((program) => folders.map((folder) => join(folder, program)));
  return candidates.find(isExecutable);
}

/** Whether any of these tools is missing, as in `test.skipIf(lacks("yosys"))`. */
export function lacks(...names: ToolName[]): boolean {
  return names.some((name) => findTool(name) === undefined);
}
