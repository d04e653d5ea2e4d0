import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { type Design, toVerilog } from "../dsl/index.ts";
import { inScratch, run, writeFiles } from "./process.ts";

/** UltraScale+ resources. `luts` includes those used as memory or shift registers; `brams` counts 36 Kb blocks. */
export type Utilization = Record<"dsps" | "luts" | "flipFlops" | "brams" | "urams", number>;

const CELLS: readonly [RegExp, keyof Utilization | undefined, number][] = [
  [/^DSP48E2$/, "dsps", 1],
  [/^(LUT\d|INV|SRL16E|SRLC32E)$/, "luts", 1],
  [/^RAM(32|64)X1D$/, "luts", 2],
  [/^RAM(32|64)M$/, "luts", 4],
  [/^RAM(32M16|64M8|32X16DR8|64X8SW)$/, "luts", 8],
  [/^FD[RSCP]E$/, "flipFlops", 1],
  [/^RAMB18E2$/, "brams", 0.5],
  [/^RAMB36E2$/, "brams", 1],
  [/^URAM288$/, "urams", 1],
  [/^(CARRY[48]|MUXF[789])$/, undefined, 0],
];

/** Reads the output of Yosys's `stat`. Newer versions put the count before the name. */
export function countCells(report: string): Utilization {
  const total: Utilization = { dsps: 0, luts: 0, flipFlops: 0, brams: 0, urams: 0 };
  const lines = [...report.matchAll(/^ +(?:(\d+) +([A-Z$][\w$]+)|([A-Z$][\w$]+) +(\d+))$/gm)];
  if (lines.length === 0) throw new Error("Yosys's report lists no cell in a form that is known here.");
  for (const [, before, first, cell = first, count = before] of lines) {
    const rule = CELLS.find(([pattern]) => pattern.test(cell));
    if (!rule) throw new Error(`Yosys left a cell that is not counted: ${cell}.`);
    if (rule[1]) total[rule[1]] += rule[2] * Number(count);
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
  return inScratch(async (cwd) => {
    await writeFiles(cwd, verilog);
    await run("yosys", ["-q", "-p", script.join("; ")], { cwd });
    return countCells(await readFile(join(cwd, "cells.txt"), "utf8"));
  });
}
