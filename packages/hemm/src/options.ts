import { describeValue, FameError } from "@fame/math/internal";

type Rule = readonly [expected: string, holds: (value: unknown) => boolean];

const BOOLEAN: Rule = ["true or false", (value) => typeof value === "boolean"];

/** The options whose wrong type nothing further on would notice. */
const RULES: Readonly<Record<string, Rule | undefined>> = {
  allowInsecure: BOOLEAN,
  overwrite: BOOLEAN,
  onProgress: ["a function", (value) => typeof value === "function"],
  signal: ["an AbortSignal", (value) => typeof (value as AbortSignal | null)?.throwIfAborted === "function"],
};

/** Refuses anything but an object of the `known` options. `unlisted` ones are for the layers above. */
export function checkOptions(options: unknown, known: readonly string[], unlisted: readonly string[] = []): void {
  const list = `The options are ${known.join(", ")}.`;
  if (Object.prototype.toString.call(options) !== "[object Object]" || "fingerprint" in (options as object)) {
    throw new FameError("invalid-input", `Something else stands where the options belong. Pass an object. ${list}`);
  }
  for (const [name, value] of Object.entries(options as object)) {
    if (!known.includes(name) && !unlisted.includes(name))
      throw new FameError("invalid-input", `There is no option ${describeValue(name)}. ${list}`);
    const rule = RULES[name];
    if (rule && value !== undefined && !rule[1](value))
      throw new FameError("invalid-input", `The option ${name} must be ${rule[0]}, not ${describeValue(value)}.`);
  }
}
