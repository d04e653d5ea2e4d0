import { FameError } from "@fame/math";

/** Throws the error for an option or an operand that the accelerator cannot take. */
export function refuse(message: string): never {
  throw new FameError("invalid-input", message);
}

/** A value as a message shows it. A string keeps its quotes, so that "8" is not mistaken for 8. */
export function formatValue(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (Array.isArray(value)) return "a list";
  if (typeof value === "function") return "a function";
  return typeof value === "object" && value !== null ? "an object" : String(value);
}

/** Refuses all but a whole number from `least` to `most`. `reason` says where those limits come from. */
export function checkRange(name: string, value: number, least: number, most: number, reason: string): void {
  if (!Number.isInteger(value) || value < least || value > most)
    refuse(`${name} must be a whole number from ${least} to ${most}, not ${formatValue(value)}: ${reason}.`);
}

/** Refuses all but an object with known options. `kind` names them in the message, as in "the hardware options". */
export function checkOptions(kind: string, options: unknown, known: readonly string[]): void {
  const choices = known.join(", ");
  if (typeof options !== "object" || options === null || Array.isArray(options))
    refuse(`The ${kind} options must be an object with any of ${choices}, not ${formatValue(options)}.`);
  for (const [name, value] of Object.entries(options)) {
    if (value !== undefined && !known.includes(name))
      refuse(`There is no option ${JSON.stringify(name)}. The ${kind} options are ${choices}.`);
  }
}

/** `defaults` with the options that are given. An option that does not exist is refused. */
export function withDefaults<T extends object>(kind: string, defaults: T, options: Partial<T>): T {
  checkOptions(kind, options, Object.keys(defaults));
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  return { ...defaults, ...Object.fromEntries(given) };
}
