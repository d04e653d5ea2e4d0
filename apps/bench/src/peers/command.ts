import { writeFile } from "node:fs/promises";
import { Command, InvalidArgumentError } from "commander";
import { checkWritable, userPath } from "../paths.ts";
import { commandLine, describeProvenance, provenanceOf } from "../provenance.ts";
import { withScratchFolder } from "../scratch.ts";
import { CONTENDER_NAMES, LARGE_SIZE, type Repeats, trialsFor, USUAL_SIZES } from "./contenders.ts";
import { VERSIONS } from "./installation.ts";
import { runTrials } from "./measure.ts";
import type { Result } from "./results.ts";
import { renderTables } from "./tables.ts";
import { judge } from "./targets.ts";

interface Options extends Partial<Repeats> {
  readonly only: readonly string[];
  readonly sizes: readonly number[];
  readonly large?: boolean;
  readonly peersDir?: string;
  readonly json?: string;
}

function listOf<T extends string | number>(choices: readonly T[]): (text: string) => T[] {
  return (text) =>
    text.split(",").map((item) => {
      const choice = choices.find((candidate) => String(candidate) === item.trim());
      if (choice === undefined) throw new InvalidArgumentError(`Choose from ${choices.join(", ")}.`);
      return choice;
    });
}

function count(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("Give a whole number, 1 or more.");
  return Number(text);
}

async function comparePeers(options: Options): Promise<void> {
  const trials = trialsFor(options.only, options.large ? [...options.sizes, LARGE_SIZE] : options.sizes, options);
  if (trials.length === 0) throw new Error("None of those contenders runs at those sizes. All of them run at 64.");
  if (options.json) await checkWritable(userPath(options.json));
  const provenance = await provenanceOf(commandLine("bench:peers"));
  const runIn = (tools: string): Promise<Result[]> => runTrials(trials, tools, console.error);
  const results = await (options.peersDir ? runIn(userPath(options.peersDir)) : withScratchFolder(runIn));
  const targets = judge(results);
  console.log(`${describeProvenance(provenance)}\n\n${renderTables(results, targets)}`);
  if (options.json) {
    const record = { ...provenance, versions: VERSIONS, results, targets };
    await writeFile(userPath(options.json), `${JSON.stringify(record, null, 2)}\n`);
  }
  if (results.some(({ status }) => status === "failed")) process.exitCode = 1;
}

export function peersCommand(): Command {
  const sizes = listOf([...USUAL_SIZES, LARGE_SIZE]);
  return new Command("peers")
    .description("Time FAME beside other CKKS libraries, each in its own process, and judge the speed targets")
    .option("--only <names>", `contenders, from: ${CONTENDER_NAMES.join(", ")}`, listOf(CONTENDER_NAMES), [
      "peers",
      "fame",
    ])
    .option("--sizes <sizes>", "matrix sizes, separated by commas; the peers run 64 and 128", sizes, USUAL_SIZES)
    .option("--large", `also run ${LARGE_SIZE} cubed`)
    .option("--runs <count>", "timed products in each trial (default: 3 to 51, by contender and size)", count)
    .option("--warm-ups <count>", "untimed products before them (default: 1 to 50)", count)
    .option("--peers-dir <folder>", "keep the installed peers here, for later runs (default: a temporary folder)")
    .option("--json <file>", "also write every sample, with the hardware, versions and command")
    .action(comparePeers);
}
