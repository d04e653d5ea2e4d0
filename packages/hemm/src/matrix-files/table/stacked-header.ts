/** The headers that pandas writes for a pivot table, for any frame with levels of columns, and in printing a frame. */
import { isNumber, isWord } from "../common/numbers.ts";
import { isPivotHeader } from "./numeric-header.ts";
import type { Table } from "./rows.ts";
import type { Row } from "./sample.ts";
import { WHITESPACE } from "./split.ts";

export const MAX_LEVELS = 4;

interface StackedHeader {
  /** The index of the first data row. */
  readonly start: number;
  readonly width: number;
  /** The lowest level. */
  readonly header: Row;
  readonly labelColumns: number;
}

/** An upper level repeats each name for the columns under it, or leaves those cells blank where they were merged. */
function groupsColumns(names: readonly string[]): boolean {
  return isWord(names[0] ?? "") && new Set(names.filter((name) => name !== "")).size < names.length;
}

/**
 * The levels come first, and then a row with nothing but the names of the index. A row of data whose values are all
 * missing looks the same, so the rows above it must show that they are levels.
 */
export function findStackedHeader({ delimiter }: Table, rows: readonly Row[]): StackedHeader | undefined {
  const namesIndex = (row: Row, i: number): boolean =>
    i > 0 && row.width < (rows[i + 1]?.width ?? 0) && row.cells.slice(0, row.width).every(isWord);
  const at = rows.slice(0, MAX_LEVELS + 1).findIndex(namesIndex);
  if (at < 0) return delimiter === WHITESPACE ? ofPrintedFrame(rows) : withUnnamedIndex(rows);
  const levels = rows.slice(0, at);
  const header = levels[at - 1];
  const first = rows[at + 1];
  const { width } = first;
  const labelColumns = rows[at].width;
  if (!first.cells.slice(labelColumns, width).every(isNumber) || header.width < width - 1) return undefined;

  const namesOf = ({ cells }: Row): readonly string[] => cells.slice(labelColumns, width);
  let sure: boolean;
  if (delimiter === WHITESPACE) {
    // A printed frame writes NaN for a missing value, so the short row can only be the index's name.
    const padded = rows[at].text.length === first.text.length;
    const named = levels.every((level) => !level.cells.some(isNumber) || isPivotHeader(level));
    sure = labelColumns === 1 && (padded || (named && (at > 1 || header.cells.some(isNumber))));
  } else {
    const padded = [...levels, rows[at]].every(({ cells }) => cells.length >= width);
    const wordsBelowTop = levels.slice(1).some((level) => namesOf(level).every(isWord));
    sure = at > 1 && padded && header.width === width && (wordsBelowTop || groupsColumns(namesOf(levels[0])));
  }
  return sure ? { start: at + 1, width, header, labelColumns } : undefined;
}

/** print(frame) leaves the corner blank, numbers the rows from 0, and makes every line as long as the header. */
function ofPrintedFrame([header, ...data]: readonly Row[]): StackedHeader | undefined {
  if (data.length === 0 || !header.text.startsWith(" ")) return undefined;
  const width = header.width + 1;
  const named = header.cells.every((cell, i) => isWord(cell) || cell === String(i));
  const indexed = data.every(
    (row, i) => row.text.startsWith(`${i} `) && row.width === width && row.text.length === header.text.length,
  );
  return named && indexed ? { start: 1, width, header, labelColumns: 1 } : undefined;
}

/** With no names to write, pandas leaves that row out, and each level starts with a blank cell. */
function withUnnamedIndex(rows: readonly Row[]): StackedHeader | undefined {
  const start = rows.findIndex(({ cells }) => cells[0] !== "");
  if (start < 2 || start > MAX_LEVELS) return undefined;
  const { width } = rows[start];
  const header = rows[start - 1];
  const labelled = rows.slice(start).every(({ cells }) => cells[0] !== "");
  const sure = labelled && header.width === width && groupsColumns(rows[0].cells.slice(1, width));
  return sure && header.cells.some(isNumber) ? { start, width, header, labelColumns: 1 } : undefined;
}

/** Says so when the row under a header that repeats its names is read as data, since it may be a second level. */
export function noteSecondLevel({ source }: Table, header: Row, [first, second]: readonly Row[]): void {
  if (!second || !isWord(first.cells[0]) || !groupsColumns(header.cells.slice(1, first.width))) return;
  const flags = `--skip-lines ${first.line} --row-labels`;
  source.note(`read line ${first.line} as data; if it is a second row of the header, pass ${flags}`);
}
