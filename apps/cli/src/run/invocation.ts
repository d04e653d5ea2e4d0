import type { Command, Option } from "commander";
import { Refusal } from "../errors/refusal.ts";

/** The flags that may be given more than once, because something keeps every value. */
export const REPEATABLE_FLAGS: WeakSet<Option> = new WeakSet();

let currentCommand: string | undefined;

/** The command that the arguments have led to, such as "hw estimate". Undefined until they reach one. */
export function commandName(): string | undefined {
  return currentCommand;
}

/** A command's name after those of its parents, without the program's. */
function fullName(command: Command): string {
  const { parent } = command;
  return parent?.parent ? `${fullName(parent)} ${command.name()}` : command.name();
}

/**
 * Refuses a flag that is given two values, or is given with its opposite. Commander keeps the last, so
 * `--columns a --columns b` would drop a column without a word.
 */
function refuseRepeatedFlags(command: Command): void {
  const flagByAttribute = new Map<string, string | undefined>();
  for (const option of command.options) {
    if (REPEATABLE_FLAGS.has(option)) continue;
    command.on(`option:${option.name()}`, () => {
      const flag = option.long;
      const takesValue = option.required;
      const earlier = flagByAttribute.get(option.attributeName());
      if (earlier && earlier !== flag) throw new Refusal("usage", `Give only one of ${earlier} and ${flag}.`);
      if (earlier && takesValue) throw new Refusal("usage", `${flag} is given twice. Give it once.`);
      flagByAttribute.set(option.attributeName(), flag);
    });
  }
}

/**
 * Records the command's name if the arguments choose it, and has it refuse repeated flags. Both wait until just before
 * its arguments are parsed, because only then does it have all its flags.
 */
export function watchCommand(command: Command): void {
  command.parent?.hook("preSubcommand", (_, chosen) => {
    if (chosen !== command) return;
    currentCommand = fullName(command);
    refuseRepeatedFlags(command);
  });
}
