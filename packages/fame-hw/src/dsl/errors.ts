import { FameError } from "@fame/math";

/** Where the language's own code is: its source folder, or the bundle that holds it. */
const DSL_URL = import.meta.url.endsWith(".ts") ? new URL(".", import.meta.url) : new URL(import.meta.url);
const DSL_PATHS = [DSL_URL.pathname, decodeURIComponent(DSL_URL.pathname)];
const STACK_DEPTH = 40;
const NAMED_FRAME = / \((?:file:\/\/)?(.+:\d+):\d+\)$/;
const BARE_FRAME = /at (?:async )?(?:file:\/\/)?(.+:\d+):\d+$/;

/** A place in the user's code. The stack is formatted only if an error needs it. */
export class SourceSite {
  readonly #error: Error;

  constructor() {
    const limit = Error.stackTraceLimit;
    Error.stackTraceLimit = STACK_DEPTH;
    this.#error = new Error();
    Error.stackTraceLimit = limit;
  }

  toString(): string {
    for (const frame of (this.#error.stack ?? "").split("\n").slice(1)) {
      const place = (frame.endsWith(")") ? NAMED_FRAME : BARE_FRAME).exec(frame)?.[1];
      if (!place || place.startsWith("node:")) continue;
      if (/\.test\.ts:\d+$/.test(place) || !DSL_PATHS.some((path) => place.startsWith(path)))
        return frame.includes("file://") ? decodeURIComponent(place) : place;
    }
    return "an unknown line";
  }
}

/** A mistake in a design, reported at the user's line. */
export function designError(message: string, site: SourceSite = new SourceSite()): FameError {
  return new FameError("invalid-input", `${site}: ${message}`);
}

export function checkName(name: string): string {
  if (typeof name === "string" && /^[A-Za-z][A-Za-z0-9_]*$/.test(name)) return name;
  throw designError(`${JSON.stringify(name)} cannot be a name. Use a letter, then letters, digits and underscores.`);
}

export function checkCount(what: string, value: number, least = 1): number {
  if (Number.isInteger(value) && value >= least) return value;
  throw designError(`${what} must be a whole number of at least ${least}, not ${value}.`);
}

export function checkOptionNames<T extends object>(options: T, known: readonly (keyof T & string)[]): T {
  const isKnown = (name: string): boolean => known.some((each) => each === name);
  if (typeof options === "object" && options !== null && Object.keys(options).every(isKnown)) return options;
  const given = typeof options === "object" && options !== null ? Object.keys(options).join(", ") : String(options);
  throw designError(`The options must be an object with any of: ${known.join(", ")}. These were given: ${given}.`);
}
