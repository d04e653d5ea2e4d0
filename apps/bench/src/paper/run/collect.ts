import { availableParallelism } from "node:os";
import { figure } from "../../format.ts";
import { type Benchmark, trialsOf } from "../benchmarks.ts";
import type { UnitCosts } from "../model.ts";
import { SETS, type SetName } from "../published.ts";
import { type BenchmarkResult, cellsOf, type Findings, type Outcome } from "../results/results.ts";
import { type Candidate, candidateOf, isOptional, type Limits, nextOf, obstacleTo } from "../results/schedule.ts";
import type { Study } from "../study.ts";
import type { Perform } from "../workers/client.ts";
import type { Journal } from "./journal.ts";

/** Compiling the largest benchmarks for the accelerator takes up to this much memory. */
const MODEL_BYTES = 4e9;

export interface Session {
  readonly limits: Limits;
  readonly journal: Journal;
  readonly perform: Perform;
  readonly progress: (message: string) => void;
}

/** For work that is not timed. The last items, which are the largest, start first. */
async function sideBySide<T, R>(items: readonly T[], { limits }: Session, work: (item: T) => Promise<R>): Promise<R[]> {
  const width = Math.max(1, Math.min(availableParallelism(), Math.floor(limits.memoryBytes / MODEL_BYTES)));
  const queue = [...items.entries()].reverse().values();
  const results = new Array<R>(items.length);
  const drain = async (): Promise<void> => {
    for (const [index, item] of queue) results[index] = await work(item);
  };
  await Promise.all(Array.from({ length: width }, drain));
  return results;
}

/** Runs the trials one at a time: those of every run, and then the others until the budget is used. */
async function runTrials(candidates: readonly Candidate[], session: Session): Promise<[Map<string, Outcome>, number]> {
  const { limits, journal, perform, progress } = session;
  const outcomes = new Map<string, Outcome>();
  const spent = new Map<SetName, number>();
  const total = (): number => [...spent.values()].reduce((a, b) => a + b, 0);
  const isDone = ({ trial }: Candidate): boolean => journal.secondsOf(trial.id) !== undefined;
  const attempt = async ({ trial }: Candidate, position: string): Promise<void> => {
    const start = performance.now();
    try {
      const work = (): ReturnType<typeof perform<"products">> => {
        progress(`[${position}] ${trial.id}`);
        return perform("products", trial);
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
    const reason = isDone(candidate) ? undefined : obstacleTo(candidate, limits);
    if (reason) outcomes.set(candidate.trial.id, { reason });
  }
  const waiting = (): Candidate[] => candidates.filter(({ trial }) => !outcomes.has(trial.id));
  const certain = waiting().filter((candidate) => !isOptional(candidate.trial) || isDone(candidate));
  for (const [index, candidate] of certain.entries()) await attempt(candidate, `${index + 1}/${certain.length}`);
  const pick = (): Candidate | undefined => nextOf(waiting(), spent, limits.budgetSeconds);
  for (let next = pick(); next; next = pick())
    await attempt(next, `${Math.round(total())} of ${figure(limits.budgetSeconds)} s used`);
  for (const { trial, expectedSeconds } of waiting())
    outcomes.set(trial.id, { reason: `needs about ${figure(expectedSeconds)} s, which the budget did not leave` });
  return [outcomes, total()];
}

export async function collect(benchmarks: readonly Benchmark[], session: Session): Promise<Findings> {
  const { limits, journal, perform, progress } = session;
  const step = <T>(key: string, work: () => Promise<T>): Promise<T> =>
    journal.step(key, () => {
      progress(key);
      return work();
    });
  const sets = Object.values(SETS).filter(({ name }) => benchmarks.some(({ set }) => set === name));

  const models = await sideBySide(benchmarks, session, async (benchmark) => ({
    studies: await step(`Counting operations for ${benchmark.name}`, () => perform("study", benchmark)),
    fame: await step(`Modelling the accelerator on ${benchmark.name}`, () => perform("accelerate", benchmark)),
  }));
  const designs = await sideBySide(sets, session, async (set) => [
    set.name,
    await step(`Counting the resources of ${set.preset}`, () => perform("design", set)),
  ]);
  const units = {} as Record<SetName, UnitCosts>;
  for (const set of sets)
    units[set.name] = await step(`Timing unit costs at Set-${set.name}`, () => perform("units", set));

  const candidates = benchmarks.flatMap((benchmark, at) =>
    trialsOf(benchmark).flatMap((trial, index) => {
      const study = models[at].studies[index];
      return "refusal" in study ? [] : [candidateOf(trial, study, units[benchmark.set])];
    }),
  );
  const [outcomes, spentSeconds] = await runTrials(candidates, session);

  const results = benchmarks.map((benchmark, at): BenchmarkResult => {
    const trials = trialsOf(benchmark);
    const { studies, fame } = models[at];
    const { cost } = studies[trials.findIndex(({ algorithm }) => algorithm === "general")] as Study;
    const cells = trials.flatMap((trial, index) =>
      cellsOf(trial, studies[index], units[benchmark.set], outcomes.get(trial.id) as Outcome),
    );
    return { ...benchmark, cost, fame, cells };
  });
  return { limits, spentSeconds, units, designs: Object.fromEntries(designs), benchmarks: results };
}
