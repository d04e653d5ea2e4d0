import type { Line } from "../common/lines.ts";
import { isBoolean, isNumber, isWord, parseBoolean } from "../common/numbers.ts";
import { cellsOf, type Table } from "./rows.ts";
import { filledWidth, splitLine } from "./split.ts";

export interface Row extends Line {
  readonly cells: readonly string[];
  /** Not counting blank cells at the end. */
  readonly width: number;
}

const SAMPLE_ROWS = 200;
const SAMPLE_CHARACTERS = 2 ** 18;

export function isInteger(cell: string): boolean {
  return /^\d+$/.test(cell);
}

export function firstColumn(rows: readonly Row[]): string[] {
  return rows.map(({ cells }) => cells[0]);
}

/** The first rows, from which the table's layout is judged. Booleans that are data appear as 1 and 0. */
export function sampleRows(table: Table): Row[] {
  const rows: Row[] = [];
  let characters = 0;
  for (const row of table.rows.slice(0, SAMPLE_ROWS)) {
    if (characters > SAMPLE_CHARACTERS && rows.length >= 10) break;
    characters += row.text.length;
    // A title may quote as it likes, but bad quoting must not hide rows of numbers.
    const cells = /\d/.test(row.text) ? cellsOf(table, row) : splitLine(row.text, table.delimiter).cells;
    rows.push({ ...row, cells, width: filledWidth(cells) });
  }
  return rows.some(({ cells }) => cells.some(isBoolean)) ? withBooleansAsDigits(rows) : rows;
}

/** True and False stay text in a column of words, and where they name the columns of a cross table. */
function withBooleansAsDigits(rows: readonly Row[]): Row[] {
  const start = rows.findIndex(({ cells }) => cells.some((cell) => isNumber(cell) || isBoolean(cell)));
  const [first, ...below] = rows.slice(start);
  const isHeader =
    !first.cells.some(isNumber) && first.cells.some((cell, i) => isBoolean(cell) && isNumber(below[0]?.cells[i] ?? ""));
  const data = isHeader ? below : [first, ...below];
  const wordy = first.cells.map((_, i) =>
    data.some(({ cells, width }) => width >= first.width && isWord(cells[i] ?? "")),
  );
  const digit = (cell: string, i: number): string => (isBoolean(cell) && !wordy[i] ? String(parseBoolean(cell)) : cell);
  return rows.map((row) => (data.includes(row) ? { ...row, cells: row.cells.map(digit) } : row));
}
