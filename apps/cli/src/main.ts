import { CommanderError } from "commander";
import { refusePastedKeys } from "./pasted-keys.ts";
import { createProgram } from "./program.ts";
import { reportFailure } from "./report-failure.ts";
import { exitOnSignals } from "./run/signals.ts";
import { clearProgress } from "./terminal/progress.ts";

exitOnSignals();
process.on("exit", clearProgress);
// A write of results reports its own failure, and lost help or messages leave nobody to tell.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});

const args = process.argv.slice(2);
try {
  await refusePastedKeys(args);
  await (await createProgram(args)).parseAsync(args, { from: "user" });
} catch (error) {
  const helped = error instanceof CommanderError && error.exitCode === 0;
  if (!helped) process.exitCode = await reportFailure(error, args);
}
