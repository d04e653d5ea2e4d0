/** Checks a library user's options. The command's flags are checked as they are parsed. */
import { describeValue, FameError } from "@fame/math/internal";
import { MATRIX_FORMATS, OUTPUT_FORMATS, type ReadOptions } from "./common/options.ts";

interface Rule {
  readonly expected: string;
  readonly holds: (value: unknown) => boolean;
}

const TEXT: Rule = { expected: "a string", holds: (value) => typeof value === "string" };
const BOOLEAN: Rule = { expected: "true or false", holds: (value) => typeof value === "boolean" };
const COUNT: Rule = {
  expected: "a whole number, 0 or more",
  holds: (value) => Number.isSafeInteger(value) && (value as number) >= 0,
};
const oneOf = (choices: readonly unknown[]): Rule => ({
  expected: `one of ${choices.join(", ")}`,
  holds: (value) => choices.includes(value),
});

export const PARSE_RULES: Readonly<Record<keyof ReadOptions | "name", Rule>> = {
  name: TEXT,
  format: oneOf(MATRIX_FORMATS),
  encoding: TEXT,
  delimiter: TEXT,
  decimal: oneOf(["point", "comma"]),
  header: BOOLEAN,
  rowLabels: BOOLEAN,
  comments: BOOLEAN,
  columns: { ...TEXT, expected: 'a string such as "height,4,6-9"' },
  skipLines: COUNT,
  skipFooter: COUNT,
  orient: oneOf(["columns", "index"]),
  vector: oneOf(["column", "row"]),
  sheet: { expected: "a name or a position", holds: (value) => TEXT.holds(value) || COUNT.holds(value) },
  array: TEXT,
};

export const FORMAT_RULES: Readonly<Record<string, Rule>> = {
  format: oneOf(OUTPUT_FORMATS),
  gzip: BOOLEAN,
  errorBound: {
    expected: "a number from 0 to 5e307",
    holds: (value) => typeof value === "number" && value >= 0 && value <= 5e307,
  },
};

export function checkOptions(options: unknown, rules: Readonly<Record<string, Rule>>): void {
  const known = `The options are ${Object.keys(rules).join(", ")}.`;
  if (typeof options !== "object" || options === null) {
    throw new FameError("invalid-input", `Something else stands where the options belong. Pass an object. ${known}`);
  }
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(rules, name)) {
      throw new FameError("invalid-input", `There is no option ${describeValue(name)}. ${known}`);
    }
    const { expected, holds } = rules[name];
    if (value !== undefined && !holds(value)) {
      throw new FameError("invalid-input", `The option ${name} must be ${expected}, not ${describeValue(value)}.`);
    }
  }
}
