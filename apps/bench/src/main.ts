import { Command } from "commander";
import { peersCommand } from "./peers/command.ts";

const program = new Command("bench").description("FAME's benchmarks").addCommand(peersCommand());

try {
  await program.parseAsync();
} catch (error) {
  program.error(`error: ${error instanceof Error ? error.message : error}`);
}
