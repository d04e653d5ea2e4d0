import { COMMANDS } from "./commands/index.ts";
import { failureOf } from "./errors/failure.ts";
import { commandName } from "./run/invocation.ts";
import { printJson, say } from "./terminal/messages.ts";

/** Says what went wrong, and returns the exit code. */
export async function reportFailure(error: unknown, args: readonly string[]): Promise<number> {
  const found = failureOf(error);
  // A queue's address in the wrong place comes back as an unknown option or a missing file.
  const failure = { ...found, message: found.message.replace(/(rediss?:\/\/)(?!\[USER)\S*@/g, "$1***@") };
  const command = commandName() ?? args.find((arg) => Object.hasOwn(COMMANDS, arg));
  const usage = failure.code === "usage";
  say(`error: ${failure.message}${usage ? ` See "fame ${command ? `${command} ` : ""}--help".` : ""}`);
  if (process.env.FAME_DEBUG) console.error(error);
  // Standard output may be the very thing that failed.
  if (args.includes("--json")) await printJson({ ok: false, command, error: failure }).catch(() => {});
  return usage ? 2 : 1;
}
