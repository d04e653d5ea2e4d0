import { type ItemByKind, type ItemKind, inspect, type KeySummary } from "@fame/hemm";
import { deserializeWithHooks, type ReadHooks } from "@fame/hemm/internal";

// --allow-insecure holds for the whole process, so every file that a command reads is under the same rule.

let warn: ((text: string) => void) | undefined;
let hasWarned = false;

/** Lets this process use parameters below 128-bit security. The first that it does use are reported to `onInsecure`. */
export function allowInsecure(onInsecure: (text: string) => void): void {
  warn = onInsecure;
}

export function insecureAllowed(): boolean {
  return warn !== undefined;
}

/** Warns of parameters below 128-bit security, at most once in a process. */
export function warnIfInsecure({ secure, logPQ, logPQLimit }: KeySummary): void {
  if (secure || hasWarned) return;
  hasWarned = true;
  warn?.(
    `These keys are below 128-bit security (log PQ is ${logPQ.toFixed(1)}, and the limit is ${logPQLimit}). ` +
      "Use them for experiments only.",
  );
}

/** The key or ciphertext in a file's chunks. Insecure parameters are refused, or if they are allowed, reported. */
export async function parseItem<K extends ItemKind>(
  chunks: AsyncIterable<Uint8Array>,
  kind: K | readonly K[] | undefined,
  hooks: ReadHooks = {},
): Promise<ItemByKind[K]> {
  const item = await deserializeWithHooks(chunks, { kind, allowInsecure: insecureAllowed() }, hooks);
  if (insecureAllowed()) warnIfInsecure(inspect(item));
  return item;
}
