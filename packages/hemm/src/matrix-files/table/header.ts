import { count } from "../common/errors.ts";
import { holdsText, isComplex, isMissing, isNumber, isWord } from "../common/numbers.ts";
import { commentHeader } from "./comment-header.ts";
import { isNumericHeader, mayBeNames } from "./numeric-header.ts";
import type { Table } from "./rows.ts";
import { firstColumn, isInteger, type Row, sampleRows } from "./sample.ts";
import { WHITESPACE } from "./split.ts";
import { findStackedHeader, noteSecondLevel } from "./stacked-header.ts";

/** The top of a table. */
export interface Head {
  /** The index of the first data row in the table. */
  readonly start: number;
  readonly width: number;
  /** One cell short of `width` when it has no cell above the row labels. */
  readonly header?: Row;
  /** How many columns name the rows, where the header shows it. */
  readonly labelColumns?: number;
  /** The first data rows; never empty. */
  readonly sample: readonly Row[];
}

/** Separates titles and header rows from the data, and notes each one. */
export function findHead(table: Table): Head {
  const { source } = table;
  const stated = source.take("header");
  const rows = sampleRows(table);
  const stacked = stated === false ? undefined : findStackedHeader(table, rows);
  if (stacked) {
    const lines =
      stacked.start > 1 ? `lines ${rows[0].line} to ${rows[stacked.start - 1].line}` : `line ${rows[0].line}`;
    source.note(`skipped the header (${lines})`);
    return { ...stacked, sample: rows.slice(stacked.start) };
  }

  const numeric = rows.filter(({ cells }) => cells.some(isNumber));
  let width = commonWidth(numeric.length > 0 ? numeric : rows);
  const labelled = holdsText(firstColumn(numeric.filter((row) => row.width === width).slice(-20)));

  let header: Row | undefined;
  let start = 0;
  for (; start < rows.length; start++) {
    const row = rows[start];
    if (isTitle(table, rows, start, width, labelled, header)) continue;
    if (stated === false || !isHeader(row, width, labelled, header)) break;
    header = row;
  }
  if (start < rows.length && !header && stated !== false) {
    const [first, ...below] = rows.slice(start);
    const isNext = stated
      ? !namedByComment(table, first, below)
      : below.length > 0 && isNumericHeader(table, first, below);
    if (isNext) header = rows[start++];
  }
  if (start >= rows.length) {
    // A few lines of failed numbers are better explained by their first bad cell.
    start = rows.findIndex(({ cells }) => cells.some((cell) => cell !== "" && !isWord(cell) && !isNumber(cell)));
    if (start < 0 || numeric.length > 0)
      throw source.error("found no rows of numbers; check --delimiter, --header and --skip-lines");
    return { start, width: rows[start].width, sample: rows.slice(start) };
  }

  const above = rows.slice(0, start).filter((row) => row !== header);
  if (above.length > 0)
    source.note(`skipped ${count(above.length, "line")} of text above the data (from line ${above[0].line})`);
  if (header) {
    source.note(`skipped the header (line ${header.line})`);
    width = Math.max(width, header.width);
    noteSecondLevel(table, header, rows.slice(start));
  }
  return { start, width, header, sample: rows.slice(start) };
}

/** Whether --header means a comment, as np.savetxt writes its header, since the first row is plainly data. */
function namedByComment(table: Table, first: Row, below: readonly Row[]): boolean {
  const comment = commentHeader(table, first);
  if (!comment || !first.cells.slice(0, first.width).every(isNumber) || mayBeNames(first, below)) return false;
  table.source.note(`took the comment on line ${comment.line} as the header, and line ${first.line} as data`);
  return true;
}

/** The most frequent width, and the larger of two that are as frequent. */
function commonWidth(rows: readonly Row[]): number {
  const counts = new Map<number, number>();
  for (const { width } of rows) counts.set(width, (counts.get(width) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0]?.[0] ?? 0;
}

/** A title starts with a word and does not fit the table's width. */
function isTitle(
  table: Table,
  rows: readonly Row[],
  at: number,
  width: number,
  labelled: boolean,
  header?: Row,
): boolean {
  const row = rows[at];
  const next = rows[at + 1];
  if (header || !next || !isWord(row.cells.find((cell) => cell !== "") ?? "")) return false;
  const hasNumber = row.cells.some(isNumber);
  const apart = next.line > row.line + 1;
  const aboveHeader = rows.find((later, i) => i > at && later.width >= width)?.cells.some(isNumber) === false;
  if (row.width === width) {
    // In a table of two columns, "Exported,2024" is as wide as the data.
    return hasNumber && /[:=]$/.test(row.cells[0]) && aboveHeader;
  }
  if (row.width > width) return hasNumber ? !labelled && apart : apart || aboveHeader || table.delimiter === WHITESPACE;
  if (aboveHeader) return true;
  // Among labelled rows, a short one may be a row that lacks its numbers.
  if (labelled && (hasNumber || row.cells.length >= width)) return apart && !hasNumber;
  if (hasNumber) return apart || table.delimiter === WHITESPACE || /[:=]$/.test(row.cells[0]);
  const mayNameColumns = row.width === width - 1 && row.cells.length < width && table.source.options.header !== false;
  if (!mayNameColumns) return true;
  if (table.source.options.header) return next.width < width;
  if (apart || !next.cells.some(isNumber)) return true;
  // R leaves out the cell above its row names, which may be numbers.
  const integers = firstColumn(rows.slice(at + 1)).every((cell) => isInteger(cell.replace(/^-/, "")));
  return !(labelled || integers || (width > 2 && table.delimiter !== WHITESPACE));
}

/** A header has no numbers, and is not a data row whose every number failed. */
function isHeader(row: Row, width: number, labelled: boolean, previous: Row | undefined): boolean {
  if (row.cells.some(isNumber) || row.cells.some(isComplex)) return false;
  const values = row.cells.slice(labelled && row.width >= width ? 1 : 0, row.width).filter((cell) => cell !== "");
  // A row of units gives a dash to a column that has none.
  const isUnits = values.some(isWord) && values.every((cell) => cell === "-" || isWord(cell));
  if (previous && isUnits && !labelled) return true;
  if (2 * values.filter(isMissing).length > values.length || values.length === 0) return false;
  if (previous === undefined) return values.length > 1 || values.some(isWord);
  // A second header row holds units, or the names under a row of groups.
  if (labelled && (width === 2 || row.width === 1)) return false;
  return values.every(isWord);
}
