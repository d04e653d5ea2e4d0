import { builtEntry } from "../../paths.ts";
import { runProgram } from "../../subprocess.ts";
import type { Tasks } from "./tasks.ts";

export type RunTask = <K extends keyof Tasks>(
  name: K,
  input: Parameters<Tasks[K]>[0],
) => Promise<Awaited<ReturnType<Tasks[K]>>>;

/** A function that runs a task in a new process. `repeatSeconds` is how long a timed task repeats each product for. */
export function createTaskRunner(repeatSeconds: number): RunTask {
  const worker = [process.execPath, builtEntry("paper-worker")] as const;
  return async (name, input) => {
    const output = await runProgram([...worker, name, JSON.stringify(input), String(repeatSeconds)]);
    return JSON.parse(output);
  };
}
