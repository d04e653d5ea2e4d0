/** Rewrites a message for its reader. The readers word every message with the command's flags. */
export type Spelling = (message: string) => string;

const SWITCHES: ReadonlySet<string> = new Set(["header", "row-labels", "comments"]);
/** Quoted text, which is the file's own and stays as it is, or a flag with the value that follows it. */
const QUOTE_OR_FLAG =
  /"[^"]*"|--(no-)?([a-z]+(?:-[a-z]+)*)(?: (\d+-?|point|comma|semicolon|tab|space|columns|index|row|column|csv|json)(?!\w))?/g;

export const asFlags: Spelling = (message) => message;

/** Spells each flag as the library's option: `--skip-lines 2` becomes `{ skipLines: 2 }`. */
export const asOptions: Spelling = (message) =>
  message.replace(QUOTE_OR_FLAG, optionText).replace(/(?<=true|false|\d|") \} \{ (?=\w+: )/g, ", ");

function optionText(match: string, negated?: string, flag?: string, value?: string): string {
  if (flag === undefined) return match;
  const key = flag.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
  if (SWITCHES.has(flag)) return `{ ${key}: ${!negated} }${value ? ` ${value}` : ""}`;
  if (value === undefined) return `options.${key}`;
  return `{ ${key}: ${/^\d+$/.test(value) ? value : `"${value}"`} }`;
}
