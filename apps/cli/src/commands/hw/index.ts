import type { Command } from "commander";
import { addExamples } from "../../flags/common.ts";
import { addJsonFlag } from "../../flags/global-flags.ts";
import { defineEmit } from "./emit.ts";
import { defineEstimate } from "./estimate.ts";
import { defineSimulate } from "./simulate.ts";

export function defineCommand(command: Command): void {
  command
    .description("The FAME accelerator: write its Verilog, run a product on that Verilog, or model a product's cost.")
    .configureHelp({ subcommandTerm: (subcommand) => subcommand.name() });
  defineEmit(command.command("emit").summary("write the accelerator as Verilog"));
  defineSimulate(command.command("simulate").summary("multiply two matrices on the Verilog, in Verilator"));
  defineEstimate(command.command("estimate").summary("model a product's cycles and memory traffic, with no keys"));
  for (const subcommand of command.commands) addJsonFlag(subcommand);
  addExamples(
    command,
    "fame hw emit --preset FAME-S -o rtl",
    "fame hw simulate A.ct B.ct --key keys/eval.key -o C.ct --dp 8",
    "fame hw estimate --shape 64x64x64",
  );
}
