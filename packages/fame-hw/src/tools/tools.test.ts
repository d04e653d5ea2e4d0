import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { lacks } from "../../../../tools/harness/test-tools.ts";
import { aluPair } from "../design/alu.ts";
import { bank } from "../design/scratchpad.ts";
import { accelerator } from "../design/top.ts";
import { countResources } from "../dsl/index.ts";
import { configure, PRESETS } from "../spec/configuration.ts";
import { runTool, withScratchFolder } from "./process.ts";
import { lint } from "./verilator.ts";
import { countCells, synthesize } from "./yosys.ts";

test.skipIf(lacks("verilator")).for(Object.keys(PRESETS))(
  "%s passes Verilator's lint with every warning on",
  (preset) => lint(accelerator(configure({ preset }))),
);

test.skipIf(lacks("yosys"))("Yosys maps an ALU to the DSPs that were counted, at most the paper's 21", async () => {
  const { dsps, brams } = await synthesize(aluPair());
  expect([dsps, brams]).toEqual([countResources(aluPair()).dsps, 0]);
  expect(dsps / 2).toBeLessThanOrEqual(21);
});

test.skipIf(lacks("yosys")).for([
  ["block", 512, { brams: 3, urams: 0 }],
  ["ultra", 4096, { brams: 0, urams: 3 }],
])("Yosys maps four lanes of a %s bank to three RAMs", async ([style, depth, expected]) => {
  expect(await synthesize(bank(4, depth, style))).toMatchObject({ ...expected, flipFlops: 0 });
});

test("a missing tool is named, and a failing one is quoted", async () => {
  await expect(runTool("fame-no-such-tool", [])).rejects.toMatchObject({ code: "backend-unavailable" });
  await expect(runTool(process.execPath, ["-e", "console.error('why'); process.exit(3)"])).rejects.toThrow(
    /status 3\): why/,
  );
});

test("a cache that cannot be written is refused", () =>
  expect(withScratchFolder(async () => {}, `${process.execPath}/cache`)).rejects.toThrow(
    /Cannot write in .*FAME_HW_CACHE/,
  ));

test("a tool that cannot be run is named", () =>
  withScratchFolder(async (folder) => {
    writeFileSync(join(folder, "tool"), "", { mode: 0o644 });
    await expect(runTool(join(folder, "tool"), [])).rejects.toThrow(/tool cannot be run \(EACCES\)/);
  }));

test("both forms of Yosys's report are read, and any other is never taken for an empty design", () => {
  for (const report of ["     LUT6   7\n     RAM32M   2\n", "   7   LUT6\n   2   RAM32M\n"])
    expect(countCells(report).luts).toBe(15);
  expect(countCells("     $scopeinfo   3\n     LUT6   7\n").luts).toBe(7);
  expect(() => countCells("LUT6: 7\n")).toThrow(/lists no cell/);
});

test("the build holds the test bench, and reads no file beside itself", () => {
  const dist = new URL("../../dist/", import.meta.url);
  const scripts = readdirSync(dist).filter((name) => name.endsWith(".js"));
  const holders = scripts
    .map((name) => readFileSync(new URL(name, dist), "utf8"))
    .filter((text) => text.includes("an address was withdrawn before it was taken"));
  expect(holders.map((text) => text.includes("import.meta"))).toEqual([false]);
});
