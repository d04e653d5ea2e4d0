import Papa from "papaparse";

/** The delimiter that stands for any run of spaces and tabs. */
export const WHITESPACE = " ";

export interface Split {
  /** Unquoted and trimmed. */
  readonly cells: string[];
  /** "open": the line ends inside a quoted cell. "stray": text follows a closing quote. */
  readonly quoting?: "open" | "stray";
}

export function splitLine(text: string, delimiter: string): Split {
  const line = delimiter === WHITESPACE ? text.trim().replace(/[ \t]{2,}|\t/g, " ") : text;
  if (!line.includes('"')) return { cells: line.split(delimiter).map(trim) };

  // Papa Parse sees a quote only at the very start of a cell.
  const tight = line.replace(/(^|[^ ]) +"/g, (all, before) => (before === delimiter || !before ? `${before}"` : all));
  const { data, errors } = Papa.parse<string[]>(tight.replace(/(?<=") +$/, ""), { delimiter, newline: "\n" });
  const cells = (data[0] ?? []).map(trim);
  if (errors.length === 0 && data.length === 1) return { cells };
  return { cells, quoting: data.length === 1 && errors[0].code === "MissingQuotes" ? "open" : "stray" };
}

function trim(cell: string): string {
  return cell.trim();
}

/** The number of cells, not counting blank ones at the end. */
export function filledWidth(cells: readonly string[]): number {
  return cells.findLastIndex((cell) => cell !== "") + 1;
}
