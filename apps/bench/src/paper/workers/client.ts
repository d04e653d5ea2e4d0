import { builtEntry } from "../../paths.ts";
import { run } from "../../subprocess.ts";
import type { Tasks } from "./tasks.ts";

export type Perform = <K extends keyof Tasks>(
  name: K,
  input: Parameters<Tasks[K]>[0],
) => Promise<Awaited<ReturnType<Tasks[K]>>>;

/** `repeatSeconds` is how long a timed task repeats each product for. */
export function inWorkers(repeatSeconds: number): Perform {
  const worker = [process.execPath, builtEntry("paper-worker")] as const;
  return async (name, input) => JSON.parse(await run([...worker, name, JSON.stringify(input), String(repeatSeconds)]));
}
