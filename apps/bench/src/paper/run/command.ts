import { mkdir } from "node:fs/promises";
import { freemem } from "node:os";
import { join } from "node:path";
import { backendInfo } from "@fame/hemm";
import { Command, InvalidArgumentError, Option } from "commander";
import { writeManual } from "../../manual.ts";
import { inRepository, userPath } from "../../paths.ts";
import { readPeers } from "../../peers/record.ts";
import { changesHash, commandLine, provenanceOf } from "../../provenance.ts";
import { BENCHMARKS, type Benchmark, benchmarkOf } from "../benchmarks.ts";
import { readResults } from "../results/records.ts";
import type { Findings, Results } from "../results/results.ts";
import { createTaskRunner } from "../workers/client.ts";
import { collectFindings } from "./collect.ts";
import { Journal } from "./journal.ts";

const DEFAULT_MINUTES = 10;
const DEFAULT_REPEAT_SECONDS = 0.5;
/** The share of the memory, as free when the run starts, that one product may take. */
const MEMORY_SHARE = 0.8;

interface Options {
  readonly full?: boolean;
  readonly budget?: number;
  readonly memory?: number;
  readonly only?: readonly Benchmark[];
  readonly repeat?: number;
  readonly fresh?: boolean;
  readonly peers?: string;
  readonly out?: string;
  readonly from?: string;
  readonly docs?: boolean;
}

function parsePositive(text: string): number {
  if (/^\d{1,9}(\.\d+)?$/.test(text) && Number(text) > 0) return Number(text);
  throw new InvalidArgumentError("Give a number above 0.");
}

function parseShapes(text: string): Benchmark[] {
  const found = text.split(",").map((item) => {
    const match = /^([1-9]\d*)[-x]([1-9]\d*)[-x]([1-9]\d*)$/.exec(item.trim());
    if (!match) throw new InvalidArgumentError(`"${item}" is not a shape. Give shapes such as 64-64-16,128-128-128.`);
    const [m, l, n] = match.slice(1).map(Number);
    return benchmarkOf([m, l, n]);
  });
  return [...new Map(found.map((benchmark) => [benchmark.name, benchmark])).values()];
}

function progress(message: string): void {
  console.error(`${String(Math.round(process.uptime())).padStart(4)} s  ${message}`);
}

function hasFailed({ benchmarks }: Findings): boolean {
  return benchmarks.some(({ cells }) => cells.some(({ source }) => source === "failed"));
}

async function publishReport(results: Results, folder: string, { docs }: Options): Promise<void> {
  // The plotting library is slow to load, and the other commands do not need it.
  const { writeReport } = await import("../report/write.ts");
  const { paperFiles } = await import("../report/manual.ts");
  await mkdir(folder, { recursive: true });
  console.log(await writeReport(results, folder));
  progress(`Wrote ${join(folder, "report.html")}, with JSON, CSV and SVG files beside it`);
  if (hasFailed(results)) throw new Error("A product failed, and cells.csv says why.");
  if (!docs) return;
  const manual = inRepository("docs");
  await writeManual(await paperFiles(results, manual), manual);
  progress("Wrote docs/paper-results.md, with its results and charts in docs/results");
}

async function reproducePaper(options: Options): Promise<void> {
  const { full = false, fresh = false, only = BENCHMARKS, repeat = DEFAULT_REPEAT_SECONDS } = options;
  const folder = options.out ? userPath(options.out) : inRepository("bench-results");
  if (options.from !== undefined) return publishReport(await readResults(userPath(options.from)), folder, options);
  if (options.budget && !full) throw new Error("--budget is the time for Set-B and Set-C, so it needs --full.");
  const peers = await readPeers(options.peers ? userPath(options.peers) : inRepository("docs/results/peers.json"));
  await mkdir(folder, { recursive: true });

  const provenance = await provenanceOf(commandLine("bench"));
  const backend = backendInfo();
  const { commit, node, hardware } = provenance;
  const identity = JSON.stringify([commit, await changesHash(), node, hardware, backend, repeat]);
  const journal = new Journal(join(folder, "journal.jsonl"), { identity, full, fresh });
  if (journal.resumed > 0) progress(`Carrying on from ${journal.resumed} finished steps. --fresh starts again.`);
  const limits = {
    full,
    budgetSeconds: full ? 60 * (options.budget ?? DEFAULT_MINUTES) : 0,
    memoryBytes: options.memory ? 1e9 * options.memory : MEMORY_SHARE * freemem(),
  };

  const findings = await collectFindings(only, { limits, journal, runTask: createTaskRunner(repeat), progress });
  await publishReport({ ...provenance, backend, ...findings, peers }, folder, options);
  journal.finish();
}

export function paperCommand(): Command {
  return new Command("paper")
    .description("Reproduce the FAME paper's tables and its latency figure. An interrupted run resumes")
    .option("--full", "also run the products at Set-B and Set-C that fit in the memory and the budget")
    .option("--budget <minutes>", `the time for those products (default: ${DEFAULT_MINUTES})`, parsePositive)
    .option(
      "--memory <GB>",
      `the most that one product may take (default: ${100 * MEMORY_SHARE}% of what is free)`,
      parsePositive,
    )
    .option("--only <shapes>", "these m-l-n shapes, separated by commas, in place of the paper's twelve", parseShapes)
    .option(
      "--repeat <seconds>",
      `how long to repeat each product for (default: ${DEFAULT_REPEAT_SECONDS})`,
      parsePositive,
    )
    .option("--fresh", "do not carry on from an earlier run")
    .option("--peers <file>", "a record from bench:peers --json, for the peers' chart (default: the one in docs/)")
    .option("--out <folder>", "where the report goes (default: bench-results)")
    .addOption(
      new Option("--from <file>", "measure nothing, and make the report from an earlier run's results.json").conflicts([
        "full",
        "budget",
        "memory",
        "only",
        "repeat",
        "fresh",
        "peers",
      ]),
    )
    .option("--docs", "also write the report into docs/paper-results.md and docs/results")
    .action(reproducePaper);
}
