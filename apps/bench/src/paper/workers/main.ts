import { type Tasks, WORKER_TASKS } from "./tasks.ts";

const [name, input, repeatSeconds] = process.argv.slice(2);
try {
  const task = WORKER_TASKS[name as keyof Tasks];
  const result = await task(JSON.parse(input), Number(repeatSeconds));
  console.log(JSON.stringify(result));
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
