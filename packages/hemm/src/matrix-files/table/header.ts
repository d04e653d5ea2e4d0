import { count } from "../errors.ts";
import type { Line } from "../lines.ts";
import { isMissing, isNumber, resemblesNumber } from "../numbers.ts";
import { cellsOf, type Table } from "./rows.ts";
import { filledWidth, splitLine, WHITESPACE } from "./split.ts";

export interface Row extends Line {
  readonly cells: readonly string[];
  /** Not counting blank cells at the end. */
  readonly width: number;
}

/** The top of a table. */
export interface Head {
  /** The index of the first data row in the table. */
  readonly start: number;
  readonly width: number;
  /** One cell short of `width` when it has no cell above the row labels. */
  readonly header?: Row;
  /** The first data rows; never empty. */
  readonly sample: readonly Row[];
}

const SAMPLE_ROWS = 200;
const SAMPLE_CHARACTERS = 2 ** 18;
/** Names that people give to a column of labels. */
const LABEL_NAME =
  /^(?:names?|labels?|id|index|rows?|country|region|city|item|product|sample|gene|date|year|category)$/i;
const HEADER_FLAGS = "pass --header or --no-header";

export function isInteger(cell: string): boolean {
  return /^\d+$/.test(cell);
}

/** Whether a column holds names, rather than numbers, failed numbers or gaps. */
export function holdsText(cells: readonly string[]): boolean {
  return !cells.some(isNumber) && cells.some(isWord);
}

export function firstColumn(rows: readonly Row[]): string[] {
  return rows.map(({ cells }) => cells[0]);
}

function isWord(cell: string): boolean {
  return !isNumber(cell) && !isMissing(cell) && !resemblesNumber(cell);
}

function countsFrom(first: number, cells: readonly string[]): boolean {
  return cells.every((cell, i) => cell === String(first + i));
}

/** Separates titles and header rows from the data, and notes each one. */
export function findHead(table: Table): Head {
  const { source } = table;
  const stated = source.take("header");
  const rows = sampleRows(table);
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
  if (start < rows.length - 1 && !header && stated !== false) {
    if (stated || isNumericHeader(table, rows[start], rows.slice(start + 1))) header = rows[start++];
  } else if (!header && stated) {
    start++;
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
  }
  return { start, width, header, sample: rows.slice(start) };
}

function sampleRows(table: Table): Row[] {
  const rows: Row[] = [];
  let characters = 0;
  for (const row of table.rows.slice(0, SAMPLE_ROWS)) {
    if (characters > SAMPLE_CHARACTERS && rows.length >= 10) break;
    characters += row.text.length;
    // A title may quote as it likes, but bad quoting must not hide rows of numbers.
    const cells = /\d/.test(row.text) ? cellsOf(table, row) : splitLine(row.text, table.delimiter).cells;
    rows.push({ ...row, cells, width: filledWidth(cells) });
  }
  return rows;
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
  if (row.cells.some(isNumber)) return false;
  const values = row.cells.slice(labelled && row.width >= width ? 1 : 0, row.width).filter((cell) => cell !== "");
  if (2 * values.filter(isMissing).length > values.length || values.length === 0) return false;
  if (previous === undefined) return values.length > 1 || values.some(isWord);
  // A second header row holds units, or the names under a row of groups.
  if (labelled && (width === 2 || row.width === 1)) return false;
  return values.every(isWord);
}

/** Decides on a first row of numbers, such as the 0,1,2 that pandas writes for unnamed columns. */
function isNumericHeader({ source }: Table, row: Row, below: readonly Row[]): boolean {
  const cells = row.cells.slice(0, row.width);
  const [corner, ...rest] = cells;
  const labels = firstColumn(below);
  const areYears = (names: readonly string[]): boolean =>
    names.length > 1 && names.every((name, i) => /^(?:19|20)\d\d$/.test(name) && (i === 0 || name > names[i - 1]));
  const unsure = (what: string): Error => source.error(`${what}; ${HEADER_FLAGS}`, { line: row.line, column: 1 });

  if (corner === "") {
    if (labels.every((label) => label === "")) return false;
    const indexed = countsFrom(0, labels) || (rest.length > 2 && labels.every(isInteger));
    if (holdsText(labels) || (countsFrom(0, rest) && indexed)) return true;
    throw source.error("the cell is blank; if this row is a header above row labels, pass --header --row-labels", {
      line: row.line,
      column: 1,
    });
  }
  if (holdsText(labels)) {
    const numbered = rest.length > 2 && countsFrom(0, rest);
    if (LABEL_NAME.test(corner) || areYears(rest) || numbered)
      throw unsure("this row could be a header of numbers, or data");
    return false;
  }

  if (!countsFrom(0, cells) && !areYears(cells)) return false;
  // A program that writes every float with a point would not have written this row without one.
  const values = below.flatMap((other) => other.cells.slice(0, other.width));
  const floats = values.every((cell) => /[.,e]/i.test(cell));
  const telling = cells.length === 1 ? /\.0$/ : /\.0$|\d{10}/;
  if (floats && (cells.length > 2 || values.some((cell) => telling.test(cell)))) {
    throw unsure("this row of whole numbers above decimals could be column numbers, as pandas writes them, or data");
  }
  if (cells.length > 2 || (floats && cells.length === 2)) {
    source.note(`read line ${row.line} as data; if it numbers the columns, pass --header`);
  }
  return false;
}
