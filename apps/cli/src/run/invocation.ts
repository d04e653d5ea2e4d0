import type { Command } from "commander";
import { Refusal } from "../errors/refusal.ts";

let entered: string | undefined;

/** The command that the arguments have led to, such as "hw estimate". Undefined until they reach one. */
export function commandName(): string | undefined {
  return entered;
}

function fullName(command: Command): string {
  return command.parent?.parent ? `${fullName(command.parent)} ${command.name()}` : command.name();
}

/** Commander keeps the last of a repeated flag, so `--columns a --columns b` would drop a column without a word. */
function refuseRepeats(command: Command): void {
  const given = new Map<string, string | undefined>();
  for (const option of command.options) {
    command.on(`option:${option.name()}`, () => {
      const [earlier, { long }] = [given.get(option.attributeName()), option];
      if (earlier && earlier !== long) throw new Refusal("usage", `Give only one of ${earlier} and ${long}.`);
      if (earlier && option.required) throw new Refusal("usage", `${long} is given twice. Give it once.`);
      given.set(option.attributeName(), long);
    });
  }
}

/** Takes effect just before the command's arguments are parsed, when it has all its flags. */
export function watch(command: Command): void {
  command.parent?.hook("preSubcommand", (_, chosen) => {
    if (chosen !== command) return;
    entered = fullName(command);
    refuseRepeats(command);
  });
}
