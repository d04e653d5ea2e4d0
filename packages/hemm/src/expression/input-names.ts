import { tokenize } from "./tokens.ts";

/** The names that a well-formed expression reads before any step of its own defines them. */
export function inputNames(expression: string): Set<string> {
  const tokens = tokenize(expression);
  const read = new Set<string>();
  const defined = new Set<string>();
  let stepName: string | undefined;
  for (const [index, { kind, text }] of tokens.entries()) {
    if (kind === "separator" && stepName) defined.add(stepName);
    if (kind !== "name") continue;
    const [before, after] = [tokens[index - 1], tokens[index + 1]];
    const startsStep = !before || before.kind === "separator";
    if (startsStep && after.text === "=") stepName = text;
    const isValue = before?.text !== "." && after.text !== "=" && after.text !== "(";
    if (isValue && !defined.has(text)) read.add(text);
  }
  return read;
}
