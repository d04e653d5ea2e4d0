import { Command } from "commander";
import manifest from "../package.json";
import { COMMANDS } from "./commands/index.ts";
import { addInsecureFlag, addJsonFlag } from "./flags/global-flags.ts";
import { separateOperands, takesExpression } from "./flags/leading-minus.ts";

const GUIDE = `
Example:
  fame keygen --for 'A @ B' A=A.csv B=B.csv --out keys
  fame encrypt A.csv --as A --key keys/public.key -o A.ct
  fame encrypt B.csv --as B --key keys/public.key -o B.ct
  fame compute 'A @ B' A=A.ct B=B.ct --key keys/eval.key -o C.ct
  fame decrypt C.ct --key keys/secret.key

Environment:
  FAME_BACKEND  native or wasm (default: native, where it was built)
  FAME_THREADS  how many threads to use (default: one a core, up to 8)

"fame <command> --help" gives a command's options and examples.`;

function chosenName(args: readonly string[]): string | undefined {
  return args.find((arg) => !arg.startsWith("-") && arg !== "help");
}

/** The program, with only the command that `args` names defined in full. */
export async function createProgram(args: readonly string[]): Promise<Command> {
  const program = new Command("fame")
    .description("Compute on matrices while they stay encrypted.")
    .version(manifest.version, "-V, --version", "print the version")
    .helpOption("-h, --help", "show this help")
    .helpCommand("help [command]", "show a command's help")
    .addHelpText("after", GUIDE)
    .configureHelp({ subcommandTerm: (command) => command.name() })
    .configureOutput({ outputError: () => {} })
    .exitOverride();
  addJsonFlag(program);
  addInsecureFlag(program);

  for (const [name, { summary, load }] of Object.entries(COMMANDS)) {
    const command = program.command(name).summary(summary);
    if (name !== chosenName(args)) continue;
    const { defineCommand } = await load();
    defineCommand(command);
    addJsonFlag(command);
    addInsecureFlag(command);
  }
  return program;
}

/** The arguments in the form to parse, in which an expression that starts with a minus sign cannot pass for a flag. */
export function protectExpression(program: Command, args: readonly string[]): readonly string[] {
  const command = program.commands.find((each) => each.name() === chosenName(args));
  if (!command || !takesExpression(command)) return args;
  const start = args.indexOf(command.name()) + 1;
  return [...args.slice(0, start), ...separateOperands(command, args.slice(start))];
}
