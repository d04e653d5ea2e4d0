import type { Command } from "commander";

// These flags may come before a command's name or after it, so both the program and the command declare them.

export function addJsonFlag(command: Command): void {
  command.option("--json", "print one JSON object on standard output, for errors too");
}

export function addInsecureFlag(command: Command): void {
  command.option("--allow-insecure", "accept parameters below 128-bit security, such as the paper's");
}
