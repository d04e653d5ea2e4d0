import { COMMANDS } from "./commands/index.ts";
import { describeFailure } from "./errors/failure.ts";
import { commandName } from "./run/invocation.ts";
import { printJson, printMessage } from "./terminal/messages.ts";

const EXIT_FAILURE = 1;
const EXIT_USAGE = 2;

/** The message without the user and password of any Redis address. A misplaced address is quoted as an option or a file. */
function hideCredentials(message: string): string {
  return message.replace(/(rediss?:\/\/)(?!\[USER)\S*@/g, "$1***@");
}

/** Says what went wrong, and returns the exit code. */
export async function reportFailure(error: unknown, args: readonly string[]): Promise<number> {
  const described = describeFailure(error);
  const failure = { ...described, message: hideCredentials(described.message) };
  const command = commandName() ?? args.find((arg) => Object.hasOwn(COMMANDS, arg));
  const isUsageError = failure.code === "usage";
  const helpCommand = command ? `fame ${command} --help` : "fame --help";
  const hint = isUsageError ? ` See "${helpCommand}".` : "";
  printMessage(`error: ${failure.message}${hint}`);
  if (process.env.FAME_DEBUG) console.error(error);
  // Standard output may be the very thing that failed.
  if (args.includes("--json")) await printJson({ ok: false, command, error: failure }).catch(() => {});
  return isUsageError ? EXIT_USAGE : EXIT_FAILURE;
}
