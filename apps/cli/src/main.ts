import { CommanderError } from "commander";
import { createProgram } from "./program.ts";
import { reportFailure } from "./terminal/failure.ts";
import { clearProgress } from "./terminal/progress.ts";

// Leaving through process.exit runs the handlers that remove unfinished files. A code is 128 plus the signal's number.
for (const [signal, code] of Object.entries({ SIGHUP: 129, SIGINT: 130, SIGTERM: 143 })) {
  process.on(signal, () => process.exit(code));
}
process.on("exit", clearProgress);
// A write of results reports its own failure, and lost help or messages leave nobody to tell.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});

const args = process.argv.slice(2);
try {
  await (await createProgram(args)).parseAsync(args, { from: "user" });
} catch (error) {
  const helped = error instanceof CommanderError && error.exitCode === 0;
  if (!helped) process.exitCode = await reportFailure(error, args);
}
