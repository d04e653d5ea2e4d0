import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { figure } from "../../format.ts";
import { peersChart } from "../../peers/chart.ts";
import { describeProvenance } from "../../provenance.ts";
import { judgeClaims } from "../results/claims.ts";
import type { Results } from "../results/results.ts";
import { latencyChart, memoryChart } from "./charts.ts";
import { renderPage, type Section } from "./html.ts";
import {
  claimsTable,
  latencyTables,
  modelErrorTable,
  operationsTable,
  speedUpTable,
  unitsTable,
} from "./latency-tables.ts";
import { complexityTable, hardwareTables, memoryTable, parametersTable, trafficTable } from "./paper-tables.ts";
import { tableAsCsv, tableAsMarkdown, toCsv } from "./table.ts";

const TITLE = "The FAME paper, reproduced";

export function preambleOf(results: Results): string[] {
  const { backend, limits, spentSeconds } = results;
  const reach = limits.full
    ? `Set-B and Set-C had a budget of ${figure(limits.budgetSeconds / 60)} minutes, and used ${figure(spentSeconds / 60)}.`
    : "Set-B and Set-C are modelled; `--full` runs what fits.";
  return [
    `${describeProvenance(results)}\nBack end: ${backend.name} ${backend.lanes}, threads: ${backend.threads}, Node ${results.node}. ` +
      `The paper's sets have primes of over 50 bits, so they run on its ${backend.name === "wasm" ? "integer" : "scalar"} kernels.`,
    "A figure is measured (meas) in this run, modelled (model) or published in the paper. " +
      `Products that need over ${figure(limits.memoryBytes / 1e9)} GB of memory are modelled. ${reach}`,
  ];
}

export async function sectionsOf(results: Results): Promise<Section[]> {
  return [
    claimsTable(results),
    {
      id: "latency",
      title: "Latency by algorithm and shape",
      note: "The five baselines use the plain HLT. All but FAME run on the CPU. Solid bars are measured, and pale ones modelled.",
      svg: await latencyChart(results),
    },
    speedUpTable(results),
    ...latencyTables(results),
    modelErrorTable(results),
    unitsTable(results),
    complexityTable(results),
    operationsTable(results),
    parametersTable(),
    {
      id: "on-chip",
      title: "On-chip memory against the U280",
      note: "What keeps every intermediate ciphertext on the chip, by the paper's equations.",
      svg: await memoryChart(),
    },
    memoryTable(),
    trafficTable(results),
    ...hardwareTables(results),
    {
      id: "peers",
      title: "Other libraries",
      note: `One warm product at 128-bit parameters, from a separate run.\n${describeProvenance(results.peers)}`,
      svg: await peersChart(results.peers),
    },
  ];
}

/** One row for each product, with nothing rounded. */
function cellsCsv({ benchmarks }: Results): string {
  const fields = [
    "algorithm",
    "hlt",
    "secure",
    "source",
    "seconds",
    "modelledSeconds",
    "maxError",
    "errorBound",
    "reason",
  ] as const;
  const rows = benchmarks.flatMap(({ set, name, type, cells, fame }) => [
    ...cells.map((cell) => ["cpu", set, name, type, ...fields.map((field) => cell[field])]),
    ["fame", set, name, type, "general", "mo-hlt", false, "modelled", fame.seconds, fame.seconds, "", "", ""],
  ]);
  return toCsv([["machine", "set", "shape", "type", ...fields], ...rows]);
}

/** Each section as Markdown. `charts` is the path from the page to its SVG files. */
export function asMarkdown(sections: readonly Section[], charts = ""): string[] {
  return sections.map((each) =>
    "svg" in each
      ? `## ${each.title}\n\n${each.note}\n\n![${each.title}](${charts}${each.id}.svg)`
      : tableAsMarkdown(each),
  );
}

/** Writes the report in every form, and returns its tables for the terminal. */
export async function writeReport(results: Results, folder: string): Promise<string> {
  const preamble = preambleOf(results);
  const sections = await sectionsOf(results);
  const markdown = (shown: readonly Section[]): string =>
    [`# ${TITLE}`, ...preamble, ...asMarkdown(shown)].join("\n\n");
  const files = new Map([
    ["results.json", `${JSON.stringify({ ...results, claims: judgeClaims(results.benchmarks) }, null, 2)}\n`],
    ["cells.csv", cellsCsv(results)],
    ["report.html", renderPage(TITLE, preamble, sections)],
    ["report.md", `${markdown(sections)}\n`],
  ]);
  for (const section of sections) {
    if ("svg" in section) files.set(`${section.id}.svg`, `${section.svg}\n`);
    else files.set(`${section.id}.csv`, tableAsCsv(section));
  }
  for (const [name, text] of files) await writeFile(join(folder, name), text);
  // The claims' sentences would make a table far wider than a terminal.
  const claims = judgeClaims(results.benchmarks).map(
    ({ published, verdict, found }) => `- ${published}: ${verdict}.\n  ${found}`,
  );
  const tables = sections.filter((each) => !("svg" in each) && each.id !== "claims");
  return `${markdown(tables)}\n\n## The paper's claims\n\n${claims.join("\n")}`;
}
