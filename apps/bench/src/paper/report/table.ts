import { markdownTable } from "../../format.ts";

export type Source = "measured" | "modelled";

/**
 * A table's cell. A figure carries its own source where that differs down a column; otherwise the column's title gives
 * it.
 */
export type Entry = string | { readonly text: string; readonly source: Source };

export interface Table {
  /** Names its CSV file and its anchor. */
  readonly id: string;
  readonly title: string;
  readonly note: string;
  readonly columns: readonly string[];
  /** How many columns, from the first, hold words. The rest hold figures. */
  readonly textColumns: number;
  readonly rows: readonly (readonly Entry[])[];
}

export const TAGS: Readonly<Record<Source, string>> = { measured: "meas", modelled: "model" };

export function tableAsMarkdown({ title, note, columns, textColumns: words, rows }: Table): string {
  const text = (entry: Entry): string => (typeof entry === "string" ? entry : `${entry.text} ${TAGS[entry.source]}`);
  const layout = columns.map((heading, at) => ({
    title: heading,
    numeric: at >= words,
    cell: (row: readonly Entry[]) => text(row[at]),
  }));
  return `## ${title}\n\n${note}\n\n${markdownTable(layout, rows)}`;
}

/** The text, with an apostrophe first if a spreadsheet would take it for a formula, as it would "-12 -21". */
function escapeFormula(text: string): string {
  return /^[=+\-@\t\r]./s.test(text) && !Number.isFinite(Number(text.replace(/%$/, ""))) ? `'${text}` : text;
}

export function toCsv(rows: readonly (readonly (string | number | boolean | undefined)[])[]): string {
  const quoteField = (text: string): string => (/[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  return rows
    .map((row) => `${row.map((value) => quoteField(escapeFormula(String(value ?? "")))).join(",")}\n`)
    .join("");
}

/**
 * A table as CSV. Numbers lose their commas, and a column of tagged figures is followed by a column of their sources.
 */
export function tableAsCsv({ columns, rows }: Table): string {
  const tagged = columns.map((_, at) => rows.some((row) => typeof row[at] !== "string"));
  const withoutCommas = (text: string): string => text.replace(/(?<=\d),(?=\d{3})/g, "");
  const fields = (entry: Entry, at: number): string[] => {
    const [text, source] = typeof entry === "string" ? [entry, ""] : [entry.text, entry.source];
    return tagged[at] ? [withoutCommas(text), source] : [withoutCommas(text)];
  };
  const head = columns.flatMap((title, at) => (tagged[at] ? [title, `${title}: source`] : [title]));
  return toCsv([head, ...rows.map((row) => row.flatMap(fields))]);
}
