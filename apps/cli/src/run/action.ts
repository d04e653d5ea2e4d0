import { count } from "@fame/hemm/internal/words";
import type { Command } from "commander";
import { print, printJson, say } from "../terminal/messages.ts";
import { startBackend } from "./backend.ts";
import { allowInsecure } from "./insecure.ts";
import { commandName, watch } from "./invocation.ts";

/** One run of a command. */
export interface Run<Options = unknown> {
  readonly args: readonly string[];
  readonly options: Options;
  /** Whether standard output is kept for the JSON report. */
  readonly json: boolean;
  /** Both go to standard error at once, and into the JSON report. */
  note(text: string): void;
  warn(text: string): void;
}

export interface Outcome {
  /** The command's part of the JSON report. */
  readonly fields: object;
  /** Without --json: the result, for standard output. */
  readonly text?: string;
  /** Without --json: what was done, for standard error. Time and back end are added. */
  readonly summary?: string;
}

/** Makes `work` the command's action, and reports its outcome in the form that was asked for. */
export function setAction<Options>(command: Command, work: (run: Run<Options>) => Promise<Outcome>): void {
  watch(command);
  command.action(async () => {
    const [notes, warnings]: string[][] = [[], []];
    const teller = (kept: string[], prefix: string) => (text: string) => {
      kept.push(text);
      say(`${prefix}: ${text}`);
    };
    const run: Run<Options> = {
      args: command.args,
      options: command.opts() as Options,
      json: command.optsWithGlobals().json === true,
      note: teller(notes, "note"),
      warn: teller(warnings, "warning"),
    };
    if (command.optsWithGlobals().allowInsecure) allowInsecure(run.warn);
    const backend = startBackend(run.note);
    const { fields, text, summary } = await work(run);
    const seconds = Math.round(performance.now()) / 1000;
    if (run.json) return printJson({ ok: true, command: commandName(), ...fields, notes, warnings, backend, seconds });
    if (text) await print([text]);
    const engine = `${backend.name} ${backend.lanes}, ${count(backend.threads, "thread")}`;
    if (summary) say(`${summary} (${seconds.toFixed(2)} s, ${engine})`);
  });
}
