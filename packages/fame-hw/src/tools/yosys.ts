import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { type Design, toVerilog } from "../dsl/index.ts";
import { runTool, withScratchFolder, writeFiles } from "./process.ts";

/** UltraScale+ resources. `luts` includes those used as memory or shift registers; `brams` counts 36 Kb blocks. */
export type Utilization = Record<"dsps" | "luts" | "flipFlops" | "brams" | "urams", number>;

/** What each kind of cell takes. */
const CELLS: readonly { name: RegExp; takes: Partial<Utilization> }[] = [
  { name: /^DSP48E2$/, takes: { dsps: 1 } },
  { name: /^(LUT\d|INV|SRL16E|SRLC32E)$/, takes: { luts: 1 } },
  { name: /^RAM(32|64)X1D$/, takes: { luts: 2 } },
  { name: /^RAM(32|64)M$/, takes: { luts: 4 } },
  { name: /^RAM(32M16|64M8|32X16DR8|64X8SW)$/, takes: { luts: 8 } },
  { name: /^FD[RSCP]E$/, takes: { flipFlops: 1 } },
  { name: /^RAMB18E2$/, takes: { brams: 0.5 } },
  { name: /^RAMB36E2$/, takes: { brams: 1 } },
  { name: /^URAM288$/, takes: { urams: 1 } },
  { name: /^(CARRY[48]|MUXF[789])$/, takes: {} },
  // Not hardware: newer versions of Yosys leave one for each module that they flatten, to record its name.
  { name: /^\$scopeinfo$/, takes: {} },
];

/** The resources in the output of Yosys's `stat`. Newer versions put the count before the name. */
export function countCells(report: string): Utilization {
  const total: Utilization = { dsps: 0, luts: 0, flipFlops: 0, brams: 0, urams: 0 };
  const lines = [...report.matchAll(/^ +(?:(\d+) +([A-Z$][\w$]+)|([A-Z$][\w$]+) +(\d+))$/gm)];
  if (lines.length === 0) throw new Error("Yosys's report lists no cell in a form that is known here.");
  for (const [, countBefore, nameAfter, nameBefore, countAfter] of lines) {
    const cell = nameBefore ?? nameAfter;
    const count = Number(countBefore ?? countAfter);
    const kind = CELLS.find(({ name }) => name.test(cell));
    if (!kind) throw new Error(`Yosys left a cell that is not counted: ${cell}.`);
    for (const [resource, each] of Object.entries(kind.takes)) total[resource as keyof Utilization] += each * count;
  }
  return total;
}

/** Synthesises with Yosys, as a block with no pads. There is no placement, no routing and no timing. */
export function synthesize(design: Design): Promise<Utilization> {
  const verilog = toVerilog(design);
  const script = [
    `read_verilog ${[...verilog.keys()].join(" ")}`,
    `synth_xilinx -family xcup -flatten -uram -nowidelut -noiopad -noclkbuf -top ${design.graph.name}`,
    "tee -q -o cells.txt stat",
  ];
  return withScratchFolder(async (cwd) => {
    await writeFiles(cwd, verilog);
    await runTool("yosys", ["-q", "-p", script.join("; ")], { cwd });
    return countCells(await readFile(join(cwd, "cells.txt"), "utf8"));
  });
}
