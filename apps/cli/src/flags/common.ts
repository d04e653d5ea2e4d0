import type { Command } from "commander";

export function addOutputFlag(command: Command): void {
  command.requiredOption("-o, --out <file>", "where to write the ciphertext; - is standard output");
}

export function addExamples(command: Command, ...lines: string[]): void {
  const indented = lines.map((line) => `  ${line}`);
  command.addHelpText("after", `\nExamples:\n${indented.join("\n")}`);
}
