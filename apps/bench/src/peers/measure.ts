import { cubed } from "../format.ts";
import { checkProduct } from "../reference.ts";
import { summarise } from "../statistics.ts";
import { runProgram } from "../subprocess.ts";
import type { Trial } from "./contenders.ts";
import { install, type Tool, VERSIONS } from "./installation.ts";
import type { DriverReport, Result } from "./results.ts";

async function runDriver({ contender, size, warmUps, runs }: Trial, tools: string): Promise<DriverReport> {
  const { argv, ...options } = contender.launch(tools);
  const output = await runProgram([...argv, String(size), String(warmUps), String(runs)], options);
  const lastLine = output.trim().split("\n").at(-1) as string;
  const report: DriverReport = JSON.parse(lastLine);
  checkProduct(report);
  return report;
}

/** Installs all that the trials need into `tools`, then runs them one at a time. No failure stops the others. */
export async function runTrials(
  trials: readonly Trial[],
  tools: string,
  progress: (message: string) => void,
): Promise<Result[]> {
  const problems = new Map<Tool, string>();
  for (const tool of new Set(trials.flatMap(({ contender }) => contender.needs))) {
    progress(`Preparing ${tool} ${VERSIONS[tool]}`);
    await install(tool, tools).catch(({ message }: Error) => problems.set(tool, `Cannot install ${tool}: ${message}`));
  }

  const runTrial = async (trial: Trial): Promise<Result> => {
    const { contender, size, warmUps } = trial;
    const identity = { contender: contender.id, label: contender.label, size };
    const reason = contender.needs.map((tool) => problems.get(tool)).find(Boolean);
    if (reason) return { ...identity, status: "unavailable", reason };
    try {
      const report = await runDriver(trial, tools);
      return { ...identity, status: "measured", warmUps, timeMs: summarise(report.productMs), ...report };
    } catch (error) {
      return { ...identity, status: "failed", reason: (error as Error).message };
    }
  };

  const results: Result[] = [];
  for (const trial of trials) {
    progress(`[${results.length + 1}/${trials.length}] ${trial.contender.id} at ${cubed(trial.size)}`);
    results.push(await runTrial(trial));
  }
  return results;
}
