import type { BackendInfo } from "@fame/hemm";
import { count } from "@fame/hemm/internal/words";
import type { Command } from "commander";
import { printJson, printMessage, printOutput } from "../terminal/messages.ts";
import { startBackend } from "./backend.ts";
import { allowInsecure } from "./insecure.ts";
import { commandName, watchCommand } from "./invocation.ts";

/** One run of a command: what it was given, and how it speaks to the user. */
export interface Run<Options = unknown> {
  readonly args: readonly string[];
  readonly options: Options;
  /** Whether standard output is kept for the JSON report. */
  readonly json: boolean;
  /** Prints a note on standard error at once, and keeps it for the JSON report. */
  note(text: string): void;
  /** As `note`, for a warning. */
  warn(text: string): void;
}

/** What a command has to report when it succeeds. */
export interface Outcome {
  /** The command's part of the JSON report. */
  readonly fields: object;
  /** Without --json: the result, for standard output. */
  readonly text?: string;
  /** Without --json: what was done, for standard error. Time and back end are added. */
  readonly summary?: string;
}

/** A function that prints a message under the label, and adds it to `kept`. */
function createLogger(label: string, kept: string[]): (text: string) => void {
  return (text) => {
    kept.push(text);
    printMessage(`${label}: ${text}`);
  };
}

function backendText({ name, lanes, threads }: BackendInfo): string {
  return `${name} ${lanes}, ${count(threads, "thread")}`;
}

/** Makes `work` the command's action, and reports its outcome in the form that was asked for. */
export function setAction<Options>(command: Command, work: (run: Run<Options>) => Promise<Outcome>): void {
  watchCommand(command);
  command.action(async () => {
    const globalFlags = command.optsWithGlobals();
    const notes: string[] = [];
    const warnings: string[] = [];
    const run: Run<Options> = {
      args: command.args,
      options: command.opts() as Options,
      json: globalFlags.json === true,
      note: createLogger("note", notes),
      warn: createLogger("warning", warnings),
    };
    if (globalFlags.allowInsecure) allowInsecure(run.warn);
    const backend = startBackend(run.note);

    const { fields, text, summary } = await work(run);

    const seconds = Math.round(performance.now()) / 1000;
    if (run.json) {
      await printJson({ ok: true, command: commandName(), ...fields, notes, warnings, backend, seconds });
      return;
    }
    if (text) await printOutput([text]);
    if (summary) printMessage(`${summary} (${seconds.toFixed(2)} s, ${backendText(backend)})`);
  });
}
