import { TASKS, type Tasks } from "./tasks.ts";

const [name, input, repeatSeconds] = process.argv.slice(2);
try {
  console.log(JSON.stringify(await TASKS[name as keyof Tasks](JSON.parse(input), Number(repeatSeconds))));
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
