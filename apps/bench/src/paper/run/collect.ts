import { availableParallelism } from "node:os";
import { figure } from "../../format.ts";
import { sum } from "../../statistics.ts";
import type { TrialAnalysis } from "../analysis.ts";
import { type Benchmark, trialsOf } from "../benchmarks.ts";
import type { UnitCosts } from "../model.ts";
import { SETS, type SetName } from "../published.ts";
import { type BenchmarkResult, cellsOf, type Findings, type Outcome } from "../results/results.ts";
import { type Candidate, candidateOf, chooseNext, isOptional, type Limits, whyCannotRun } from "../results/schedule.ts";
import type { RunTask } from "../workers/client.ts";
import type { Journal } from "./journal.ts";

/** Compiling the largest benchmarks for the accelerator takes up to this much memory. */
const MODEL_BYTES = 4e9;

export interface RunContext {
  readonly limits: Limits;
  readonly journal: Journal;
  readonly runTask: RunTask;
  readonly progress: (message: string) => void;
}

/** The results of work that is not timed, run side by side. The last items, which are the largest, start first. */
async function mapInParallel<T, R>(
  items: readonly T[],
  { limits }: RunContext,
  work: (item: T) => Promise<R>,
): Promise<R[]> {
  const workerCount = Math.max(1, Math.min(availableParallelism(), Math.floor(limits.memoryBytes / MODEL_BYTES)));
  const queue = [...items.entries()].reverse().values();
  const results = new Array<R>(items.length);
  const drain = async (): Promise<void> => {
    for (const [index, item] of queue) results[index] = await work(item);
  };
  await Promise.all(Array.from({ length: workerCount }, drain));
  return results;
}

/** Runs the trials one at a time: those of every run, and then the others until the budget is used. */
async function runTrials(
  candidates: readonly Candidate[],
  context: RunContext,
): Promise<{ outcomes: Map<string, Outcome>; spentSeconds: number }> {
  const { limits, journal, runTask, progress } = context;
  const outcomes = new Map<string, Outcome>();
  const spent = new Map<SetName, number>();
  const total = (): number => sum(spent.values());
  const isDone = ({ trial }: Candidate): boolean => journal.secondsOf(trial.id) !== undefined;
  const attempt = async ({ trial }: Candidate, position: string): Promise<void> => {
    const start = performance.now();
    try {
      const work = (): ReturnType<typeof runTask<"products">> => {
        progress(`[${position}] ${trial.id}`);
        return runTask("products", trial);
      };
      outcomes.set(trial.id, await journal.step(trial.id, work));
    } catch (error) {
      outcomes.set(trial.id, { reason: (error as Error).message, failed: true });
      progress(`${trial.id} failed: ${(error as Error).message}`);
    }
    const seconds = journal.secondsOf(trial.id) ?? (performance.now() - start) / 1000;
    if (isOptional(trial)) spent.set(trial.benchmark.set, (spent.get(trial.benchmark.set) ?? 0) + seconds);
  };

  for (const candidate of candidates) {
    const reason = isDone(candidate) ? undefined : whyCannotRun(candidate, limits);
    if (reason) outcomes.set(candidate.trial.id, { reason });
  }
  const waiting = (): Candidate[] => candidates.filter(({ trial }) => !outcomes.has(trial.id));
  const required = waiting().filter((candidate) => !isOptional(candidate.trial) || isDone(candidate));
  for (const [index, candidate] of required.entries()) await attempt(candidate, `${index + 1}/${required.length}`);
  for (;;) {
    const next = chooseNext(waiting(), spent, limits.budgetSeconds);
    if (!next) break;
    await attempt(next, `${Math.round(total())} of ${figure(limits.budgetSeconds)} s used`);
  }
  for (const { trial, expectedSeconds } of waiting())
    outcomes.set(trial.id, { reason: `needs about ${figure(expectedSeconds)} s, which the budget did not leave` });
  return { outcomes, spentSeconds: total() };
}

/** Everything that the report needs: the models, the unit costs, and the products that can be measured. */
export async function collectFindings(benchmarks: readonly Benchmark[], context: RunContext): Promise<Findings> {
  const { limits, journal, runTask, progress } = context;
  const step = <T>(key: string, work: () => Promise<T>): Promise<T> =>
    journal.step(key, () => {
      progress(key);
      return work();
    });
  const sets = Object.values(SETS).filter(({ name }) => benchmarks.some(({ set }) => set === name));

  const models = await mapInParallel(benchmarks, context, async (benchmark) => ({
    analyses: await step(`Counting operations for ${benchmark.name}`, () => runTask("analysis", benchmark)),
    fame: await step(`Modelling the accelerator on ${benchmark.name}`, () => runTask("accelerator", benchmark)),
  }));
  const designs = await mapInParallel(sets, context, async (set) => [
    set.name,
    await step(`Counting the resources of ${set.preset}`, () => runTask("design", set)),
  ]);
  const units = {} as Record<SetName, UnitCosts>;
  for (const set of sets)
    units[set.name] = await step(`Timing unit costs at Set-${set.name}`, () => runTask("units", set));

  const candidates = benchmarks.flatMap((benchmark, at) =>
    trialsOf(benchmark).flatMap((trial, index) => {
      const analysis = models[at].analyses[index];
      return "refusal" in analysis ? [] : [candidateOf(trial, analysis, units[benchmark.set])];
    }),
  );
  const { outcomes, spentSeconds } = await runTrials(candidates, context);

  const results = benchmarks.map((benchmark, at): BenchmarkResult => {
    const trials = trialsOf(benchmark);
    const { analyses, fame } = models[at];
    const { cost } = analyses[trials.findIndex(({ algorithm }) => algorithm === "general")] as TrialAnalysis;
    const cells = trials.flatMap((trial, index) =>
      cellsOf(trial, analyses[index], units[benchmark.set], outcomes.get(trial.id) as Outcome),
    );
    return { ...benchmark, cost, fame, cells };
  });
  return { limits, spentSeconds, units, designs: Object.fromEntries(designs), benchmarks: results };
}
