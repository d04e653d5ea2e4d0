import { Argument, Command } from "commander";
import { figure, gridTable } from "../../format.ts";
import { BENCHMARKS } from "../benchmarks.ts";
import { SETS } from "../published.ts";
import { estimateBenchmark } from "../workers/hardware.ts";

const TITLES = ["m-l-n", "Hardware", "Cycles", "ALUs busy", "Read (GB)", "Of it keys", "Written (GB)"];

const percent = (share: number): string => `${(100 * share).toFixed(0)}%`;

async function printTable(names: readonly string[]): Promise<void> {
  const rows: string[][] = [];
  for (const benchmark of BENCHMARKS.filter(({ name }) => names.length === 0 || names.includes(name))) {
    console.error(`Modelling the accelerator on ${benchmark.name}`);
    const { cycles, busyCycles, hardware, bytesRead, bytesWritten, loadedBytes } = await estimateBenchmark(benchmark);
    rows.push([
      benchmark.name,
      SETS[benchmark.set].preset,
      figure(cycles),
      percent(busyCycles / cycles / hardware.pes),
      figure(bytesRead / 1e9),
      percent(loadedBytes.key / bytesRead),
      figure(bytesWritten / 1e9),
    ]);
  }
  console.log(gridTable(TITLES, rows));
}

export function acceleratorCommand(): Command {
  const names = BENCHMARKS.map(({ name }) => name);
  return new Command("accelerator")
    .description("Model where the accelerator's cycles and bytes go on the paper's benchmarks")
    .addArgument(new Argument("[benchmarks...]", "default: all twelve").choices(names))
    .action(printTable);
}
