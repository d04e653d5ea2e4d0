import { writeFile } from "node:fs/promises";
import { Command, InvalidArgumentError, Option } from "commander";
import { writeManual } from "../manual.ts";
import { checkWritable, inRepository, userPath } from "../paths.ts";
import { commandLine, describeProvenance, provenanceOf } from "../provenance.ts";
import { withScratchFolder } from "../scratch.ts";
import { CONTENDER_NAMES, LARGE_SIZE, type Repeats, trialsFor, USUAL_SIZES } from "./contenders.ts";
import { VERSIONS } from "./installation.ts";
import { runTrials } from "./measure.ts";
import { type PeersRecord, readPeers } from "./record.ts";
import type { Result } from "./results.ts";
import { renderTables } from "./tables.ts";
import { judgeTargets } from "./targets.ts";

interface Options extends Partial<Repeats> {
  readonly only: readonly string[];
  readonly sizes: readonly number[];
  readonly large?: boolean;
  readonly peersDir?: string;
  readonly json?: string;
  readonly from?: string;
  readonly docs?: boolean;
}

function parseListOf<T extends string | number>(choices: readonly T[]): (text: string) => T[] {
  return (text) =>
    text.split(",").map((item) => {
      const choice = choices.find((candidate) => String(candidate) === item.trim());
      if (choice === undefined) throw new InvalidArgumentError(`Choose from ${choices.join(", ")}.`);
      return choice;
    });
}

function parseCount(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("Give a whole number, 1 or more.");
  return Number(text);
}

async function measurePeers(options: Options): Promise<PeersRecord> {
  const sizes = options.large ? [...options.sizes, LARGE_SIZE] : options.sizes;
  const trials = trialsFor(options.only, sizes, options);
  if (trials.length === 0) {
    throw new Error(
      `None of those contenders (${options.only.join(", ")}) runs at those sizes (${sizes.join(", ")}). ` +
        "All of them run at 64.",
    );
  }
  const provenance = await provenanceOf(commandLine("bench:peers"));
  const runIn = (tools: string): Promise<Result[]> => runTrials(trials, tools, console.error);
  const results = await (options.peersDir ? runIn(userPath(options.peersDir)) : withScratchFolder(runIn));
  return { ...provenance, versions: VERSIONS, results };
}

async function writePerformancePage(record: PeersRecord): Promise<void> {
  // The plotting library is slow to load, and nothing else here needs it.
  const { performanceFiles } = await import("./manual.ts");
  const docs = inRepository("docs");
  await writeManual(await performanceFiles(record, docs), docs);
  console.error("Wrote docs/performance.md, with its results and chart in docs/results");
}

async function comparePeers(options: Options): Promise<void> {
  if (options.json) await checkWritable(userPath(options.json));
  const record = options.from === undefined ? await measurePeers(options) : await readPeers(userPath(options.from));
  const targets = judgeTargets(record.results);
  console.log(`${describeProvenance(record)}\n\n${renderTables(record.results, targets)}`);
  if (options.json) await writeFile(userPath(options.json), `${JSON.stringify({ ...record, targets }, null, 2)}\n`);
  if (record.results.some(({ status }) => status === "failed")) process.exitCode = 1;
  if (options.docs) await writePerformancePage(record);
}

export function peersCommand(): Command {
  const sizes = parseListOf([...USUAL_SIZES, LARGE_SIZE]);
  const from = new Option("--from <file>", "measure nothing, and take the record of an earlier run from --json");
  from.conflicts(["only", "sizes", "large", "runs", "warmUps", "peersDir"]);
  return new Command("peers")
    .description("Time FAME beside other CKKS libraries, each in its own process, and judge the speed targets")
    .option("--only <names>", `contenders, from: ${CONTENDER_NAMES.join(", ")}`, parseListOf(CONTENDER_NAMES), [
      "peers",
      "fame",
    ])
    .option("--sizes <sizes>", "matrix sizes, separated by commas; the peers run 64 and 128", sizes, USUAL_SIZES)
    .option("--large", `also run ${LARGE_SIZE} cubed`)
    .option("--runs <count>", "timed products in each trial (default: 3 to 51, by contender and size)", parseCount)
    .option("--warm-ups <count>", "untimed products before them (default: 1 to 50)", parseCount)
    .option("--peers-dir <folder>", "keep the installed peers here, for later runs (default: a temporary folder)")
    .option("--json <file>", "also write every sample, with the hardware, versions and command")
    .addOption(from)
    .option("--docs", "also write the run into docs/performance.md and docs/results")
    .action(comparePeers);
}
