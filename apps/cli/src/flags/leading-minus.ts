import type { Command } from "commander";

// Commander reads any word that starts with a minus sign as a flag, so "-V @ W" would print the version.

const HELP_FLAGS = ["-h", "--help"];
const LONG_FLAG = /^--[a-z][-a-z]+(=|$)/;

const hasExpressionOperand = (command: Command): boolean => command.registeredArguments[0]?.name() === "expression";

export function takesExpression(command: Command): boolean {
  return hasExpressionOperand(command) || command.options.some(({ long }) => long === "--for");
}

/** A command's words with its flags first, then `--`, then its operands. A flag's value is joined to it. */
export function separateOperands(command: Command, words: readonly string[]): string[] {
  const flags: string[] = [];
  const operands: string[] = [];
  const pending = [...words];
  while (pending.length > 0) {
    const word = pending.shift() as string;
    const option = command.options.find(({ short, long }) => word === short || word === long);
    const mayBeExpression = hasExpressionOperand(command) && operands.length === 0 && !LONG_FLAG.test(word);
    if (word === "--") operands.push(...pending.splice(0));
    // Commander reports the missing value, if nothing follows the flag.
    else if (option?.required && pending.length === 0) return [...flags, word];
    else if (option?.required) flags.push(`${option.long}=${pending.shift()}`);
    else if (option || HELP_FLAGS.includes(word)) flags.push(word);
    else if (word.startsWith("-") && word !== "-" && !mayBeExpression) flags.push(word);
    else operands.push(word);
  }
  return [...flags, "--", ...operands];
}
