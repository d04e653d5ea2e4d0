import { Command } from "commander";
import manifest from "../package.json";
import { COMMANDS } from "./commands/index.ts";
import { addInsecureFlag, addJsonFlag } from "./flags/global-flags.ts";

const GUIDE = `
Example:
  fame keygen --out keys
  fame encrypt A.csv --key keys/public.key -o A.ct
  fame encrypt B.csv --key keys/public.key -o B.ct
  fame multiply A.ct B.ct --key keys/eval.key -o C.ct
  fame decrypt C.ct --key keys/secret.key

Environment:
  FAME_BACKEND  native or wasm (default: native, where it was built)
  FAME_THREADS  how many threads to use (default: one a core, up to 8)

"fame <command> --help" gives a command's options and examples.`;

/** The program, with only the command that `args` names defined in full. */
export async function createProgram(args: readonly string[]): Promise<Command> {
  const program = new Command("fame")
    .description("Multiply matrices while both stay encrypted.")
    .version(manifest.version, "-V, --version", "print the version")
    .helpOption("-h, --help", "show this help")
    .helpCommand("help [command]", "show a command's help")
    .addHelpText("after", GUIDE)
    .configureHelp({ subcommandTerm: (command) => command.name() })
    .configureOutput({ outputError: () => {} })
    .exitOverride();
  addJsonFlag(program);
  addInsecureFlag(program);

  const chosenName = args.find((arg) => !arg.startsWith("-") && arg !== "help");
  for (const [name, { summary, load }] of Object.entries(COMMANDS)) {
    const command = program.command(name).summary(summary);
    if (name !== chosenName) continue;
    const { defineCommand } = await load();
    defineCommand(command);
    addJsonFlag(command);
    addInsecureFlag(command);
  }
  return program;
}
