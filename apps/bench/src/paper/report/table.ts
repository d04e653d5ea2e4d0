import { markdownTable } from "../../format.ts";

export type Source = "measured" | "modelled";

/** A figure carries its own source where that differs down a column. Otherwise the column's title gives it. */
export type Entry = string | { readonly text: string; readonly source: Source };

export interface Table {
  /** Names its CSV file and its anchor. */
  readonly id: string;
  readonly title: string;
  readonly note: string;
  readonly columns: readonly string[];
  /** How many columns, from the first, hold words. The rest hold figures. */
  readonly words: number;
  readonly rows: readonly (readonly Entry[])[];
}

export const TAGS: Readonly<Record<Source, string>> = { measured: "meas", modelled: "model" };

export function tableAsMarkdown({ title, note, columns, words, rows }: Table): string {
  const text = (entry: Entry): string => (typeof entry === "string" ? entry : `${entry.text} ${TAGS[entry.source]}`);
  const layout = columns.map((heading, at) => ({
    title: heading,
    numeric: at >= words,
    cell: (row: readonly Entry[]) => text(row[at]),
  }));
  return `## ${title}\n\n${note}\n\n${markdownTable(layout, rows)}`;
}

/** A spreadsheet would work out "-12 -21" as a sum. An apostrophe keeps it text. */
function inert(text: string): string {
  return /^[=+\-@\t\r]./s.test(text) && !Number.isFinite(Number(text.replace(/%$/, ""))) ? `'${text}` : text;
}

export function csv(rows: readonly (readonly (string | number | boolean | undefined)[])[]): string {
  const field = (text: string): string => (/[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  return rows.map((row) => `${row.map((value) => field(inert(String(value ?? "")))).join(",")}\n`).join("");
}

/** Numbers lose their commas, and a column of tagged figures is followed by a column of their sources. */
export function tableAsCsv({ columns, rows }: Table): string {
  const tagged = columns.map((_, at) => rows.some((row) => typeof row[at] !== "string"));
  const plain = (text: string): string => text.replace(/(?<=\d),(?=\d{3})/g, "");
  const fields = (entry: Entry, at: number): string[] => {
    const [text, source] = typeof entry === "string" ? [entry, ""] : [entry.text, entry.source];
    return tagged[at] ? [plain(text), source] : [plain(text)];
  };
  const head = columns.flatMap((title, at) => (tagged[at] ? [title, `${title}: source`] : [title]));
  return csv([head, ...rows.map((row) => row.flatMap(fields))]);
}
