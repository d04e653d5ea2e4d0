import { quote } from "../common/errors.ts";
import type { Line } from "../common/lines.ts";
import { isBoolean, isComplex, isNumber } from "../common/numbers.ts";
import type { Source } from "../common/source.ts";
import { splitLine, WHITESPACE } from "./split.ts";

const NAMED: ReadonlyMap<string, string> = new Map([
  ["comma", ","],
  ["semicolon", ";"],
  ["tab", "\t"],
  ["\\t", "\t"],
  ["pipe", "|"],
  ["space", WHITESPACE],
]);
/** In order of preference where two fit a line equally well. */
const CANDIDATES: readonly string[] = ["\t", ";", "|", ",", WHITESPACE];

/** The delimiter that the flags fix, if they do. */
export function statedDelimiter(source: Source): string | undefined {
  const { delimiter, format } = source.options;
  if (delimiter === undefined) return format === "tsv" ? "\t" : format === "text" ? WHITESPACE : undefined;
  const char = NAMED.get(delimiter.toLowerCase()) ?? delimiter;
  if (char.length !== 1 || /[\d".+\-eE\r\n\ufeff]/.test(char)) {
    const allowed = "comma, semicolon, tab, pipe, space or one character that is no part of a number";
    throw source.error(`--delimiter takes ${allowed}, not ${quote(delimiter)}`);
  }
  return char;
}

/** Each line votes for the delimiter that turns most of it into numbers, so that a title cannot outvote the data. */
export function detectDelimiter(source: Source, lines: readonly Line[]): string {
  const decimalComma = source.options.decimal === "comma";
  const fallback = decimalComma ? ";" : ",";
  const votes = new Map<string, number>();
  let winner = fallback;
  for (const line of lines.slice(0, 100)) {
    const text = line.text.slice(0, 1000);
    let choice = fallback;
    let best = 0;
    for (const candidate of CANDIDATES) {
      if (candidate === "," && decimalComma && !text.includes('"')) continue;
      const share = numericShare(text, candidate, text.length < line.text.length);
      if (share > best) [choice, best] = [candidate, share];
    }
    if (best === 0 && !isNumber(text.trim())) continue;
    votes.set(choice, (votes.get(choice) ?? 0) + 1);
    if ((votes.get(choice) ?? 0) >= (votes.get(winner) ?? 0)) winner = choice;
  }
  // Tabs mixed with spaces only align the cells.
  const spaces = votes.get(WHITESPACE) ?? 0;
  return winner === "\t" && spaces >= (votes.get(winner) ?? 0) ? WHITESPACE : winner;
}

function numericShare(text: string, delimiter: string, cut: boolean): number {
  const { cells } = splitLine(text, delimiter);
  if (cells.length < 2) return 0;
  const filled = (cut ? cells.slice(0, -1) : cells).filter((cell) => cell !== "");
  // A space may group thousands between semicolons, or between tabs where decimals have commas.
  const spaced = delimiter === ";" || (delimiter === "\t" && text.includes(","));
  const numbers = filled.filter(
    (cell) => (isNumber(cell) || isBoolean(cell) || isComplex(cell)) && (spaced || !cell.includes(" ")),
  );
  if (numbers.length === 0) return 0;
  if (delimiter === WHITESPACE && /[,;|\t]/.test(text) && numbers.length < filled.length) {
    // Spaces inside a label, as in "Jan 1 2020,5", separate nothing.
    if (/[;|\t]/.test(text) || !numbers.every((cell) => cell.includes(","))) return numbers.length / 1e6;
  }
  return numbers.length / filled.length;
}
