import { execFile } from "node:child_process";

const REASON_LINES = 3;
const REASON_CHARACTERS = 400;

export type Argv = readonly [program: string, ...args: string[]];

export interface RunOptions {
  readonly cwd?: string;
  /** Laid over this process's environment. An undefined value unsets the variable. */
  readonly env?: NodeJS.ProcessEnv;
  /** Stops the program when it aborts. */
  readonly signal?: AbortSignal;
}

/** The lines of a program's standard error most likely to say why it failed, as one line. */
function failureReason(stderr: string): string {
  const lines = stderr.split("\n").flatMap((line) => line.trim() || []);
  // Node quotes the source line that threw, which in generated code is very long.
  const errors = lines.filter((line) => line.length <= REASON_CHARACTERS && /error\b/i.test(line));
  const chosen = (errors.length > 0 ? errors : lines).slice(-REASON_LINES);
  return chosen.map((line) => line.slice(0, REASON_CHARACTERS)).join(" ");
}

/** Runs a program to its end, with no shell, and returns its standard output. */
export function runProgram([program, ...args]: Argv, { cwd, env, signal }: RunOptions = {}): Promise<string> {
  return new Promise((resolve, reject) => {
    const options = { cwd, env: { ...process.env, ...env }, signal, maxBuffer: 2 ** 26 };
    const stop = (): boolean => child.kill();
    const child = execFile(program, args, options, (error, stdout, stderr) => {
      process.off("exit", stop);
      if (!error) resolve(stdout);
      else if (error.code === "ENOENT") reject(new Error(`${program} was not found.`));
      else
        reject(new Error(failureReason(stderr) || `${program} ended with ${error.signal ?? `status ${error.code}`}.`));
    });
    // It stops before any folder that it writes in is removed.
    process.prependListener("exit", stop);
  });
}
