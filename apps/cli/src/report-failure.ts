import { printable } from "@fame/hemm/internal/words";
import { COMMANDS } from "./commands/index.ts";
import { describeFailure } from "./errors/failure.ts";
import { commandName } from "./run/invocation.ts";
import { printJson, printLines } from "./terminal/messages.ts";
import { printableLines } from "./terminal/text.ts";

const EXIT_FAILURE = 1;
const EXIT_USAGE = 2;

/** The message without the user and password of any Redis address. A misplaced address is quoted as an option or a file. */
function hideCredentials(message: string): string {
  return message.replace(/(rediss?:\/\/)(?!\[USER)\S*@/g, "$1***@");
}

/** The start of the command with which the library ends a refusal of keys that do not suffice. */
const KEYGEN_LINE = "fame keygen --for '";

/** A message on one line, but for the two that point at a mistake in an expression, and a keygen line's own. */
function displayText(message: string, pointsAtExpression: boolean): string {
  const start = pointsAtExpression ? message.search(/\n.*\n *\^+$/) : message.indexOf(KEYGEN_LINE);
  if (start < 0) return printable(message);
  return printable(message.slice(0, start)) + printableLines(message.slice(start));
}

/** Says what went wrong, and returns the exit code. */
export async function reportFailure(error: unknown, args: readonly string[]): Promise<number> {
  const described = describeFailure(error);
  const failure = { ...described, message: hideCredentials(described.message) };
  const command = commandName() ?? args.find((arg) => Object.hasOwn(COMMANDS, arg));
  const isUsageError = failure.code === "usage";
  const helpCommand = command ? `fame ${command} --help` : "fame --help";
  const hint = isUsageError ? ` See "${helpCommand}".` : "";
  const pointsAtExpression = failure.column !== undefined && failure.file === undefined;
  printLines(`error: ${displayText(failure.message, pointsAtExpression)}${hint}`);
  if (process.env.FAME_DEBUG) console.error(error);
  // Standard output may be the very thing that failed.
  if (args.includes("--json")) await printJson({ ok: false, command, error: failure }).catch(() => {});
  return isUsageError ? EXIT_USAGE : EXIT_FAILURE;
}
