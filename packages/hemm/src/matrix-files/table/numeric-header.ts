/** Judges a first row of numbers, which may be data or may name the columns. */
import { holdsText, isBoolean, isWord, parseNumber } from "../common/numbers.ts";
import type { Table } from "./rows.ts";
import { firstColumn, isInteger, type Row } from "./sample.ts";

/** Names that are given to a column of labels, and hardly ever to a row. */
const LABEL_NAME =
  /^(?:names?|labels?|id|index|rows?|country|region|city|item|product|sample|gene|date|year|category)$/i;
/** Names that are likelier for a column of labels than for a row. */
const KEY_NAME =
  /^(?:user|customer|client|student|subject|patient|person|employee|player|team|store|shop|company|movie|title|species|state|group|class|type|key|model|month|week|day|time|timestamp)s?$/i;
/** user_id, userId and "Store name"; pandas' and Excel's own corners; and "rows\columns". */
const KEY_FORM =
  /[ _.-](?:[iI][dD]|[nN]ame|NAME)$|[a-z](?:I[dD]|Name)$|^(?:Unnamed: 0|Row Labels|row_0)$|\p{L} ?\\ ?\p{L}/u;
const DATE = /^\d{4}-\d\d(?:-\d\d|$)|^\d\d?[./]\d\d?[./]\d{4}/;

/** Whether a corner cell reads as the name of the labels below it. */
export function namesRows(corner: string): boolean {
  return LABEL_NAME.test(corner) || KEY_NAME.test(corner) || KEY_FORM.test(corner);
}

/** Whether the row is a word and then values in rising order, as a pivot table sorts its columns. */
export function isPivotHeader({ cells, width }: Row): boolean {
  const names = cells.slice(1, width);
  return isWord(cells[0]) && names.length > 0 && (rises(names) || names.every(isBoolean));
}

function rises(cells: readonly string[]): boolean {
  const values = cells.map((cell) => parseNumber(cell.replace(",", "."), "point"));
  return values.every((value, i) => value > (values[i - 1] ?? -Infinity));
}

function countsFrom(first: number, cells: readonly string[]): boolean {
  return cells.every((cell, i) => cell === String(first + i));
}

function areYears(cells: readonly string[]): boolean {
  return cells.length > 1 && cells.every((cell) => /^(?:19|20)\d\d$/.test(cell)) && rises(cells);
}

function risesEvenly(cells: readonly string[]): boolean {
  const values = cells.map(Number);
  const step = values[1] - values[0];
  return step > 0 && values.every((value, i) => Math.abs(value - values[0] - i * step) < step / 1e6);
}

const filledCells = ({ cells, width }: Row): readonly string[] => cells.slice(0, width);
const isDecimal = (cell: string): boolean => /[.,e]/i.test(cell);

/** Whether a row of numbers is more like the names of columns than the rows below it are. */
export function mayBeNames(row: Row, below: readonly Row[]): boolean {
  const cells = filledCells(row);
  const values = below.flatMap(filledCells);
  if (values.length === 0) return false;
  if (areYears(cells)) return true;
  if (countsFrom(0, cells)) {
    const ordinary = values.every((cell) => cell === "0" || cell === "1") || countsFrom(cells.length, values);
    return cells.length > 2 || !ordinary;
  }
  if (cells.length > 3 && risesEvenly(cells) && !risesEvenly(filledCells(below[0]))) return true;
  if (!cells.every(isInteger)) return false;
  const decimals = values.filter(isDecimal).length;
  if (cells.length === 1) return decimals === values.length && decimals > 1;
  if (rises(cells)) return 2 * decimals >= values.length;
  return decimals === values.length && below.length > 1 && new Set(cells).size === cells.length;
}

/** Whether the row is a header. One that is read as data and may not be gets a note, or is refused if it is likely not. */
export function isNumericHeader(table: Table, row: Row, below: readonly Row[]): boolean {
  const { source } = table;
  const cells = filledCells(row);
  const [corner, ...rest] = cells;
  const labels = firstColumn(below);
  const place = { line: row.line, column: 1 };
  const unsure = (what: string): Error => source.error(`${what}; pass --header or --no-header`, place);
  const noteData = (): void => source.note(`read line ${row.line} as data; if it names the columns, pass --header`);

  if (corner === "" && labels.every((label) => label === "")) return false;
  const sign = signOfHeader(row, below);
  if (sign) {
    source.note(`took line ${row.line} as the header, since ${sign}; if it is data, pass --no-header`);
    return true;
  }
  if (corner === "") {
    const indexed = countsFrom(0, labels) || (rest.length > 2 && labels.every(isInteger));
    if (holdsText(labels) || (countsFrom(0, rest) && indexed)) return true;
    throw source.error(
      "the cell is blank; if this row is a header above row labels, pass --header --row-labels",
      place,
    );
  }
  if (holdsText(labels)) {
    const numbered = rest.length > 2 && countsFrom(0, rest);
    if (LABEL_NAME.test(corner) || areYears(rest) || numbered)
      throw unsure("this row could be a header of numbers, or data");
    noteData();
    return false;
  }
  if (countsFrom(0, cells) || areYears(cells)) {
    // A program that writes every float with a point would not have written this row without one.
    const values = below.flatMap(filledCells);
    const telling = cells.length === 1 ? /\.0$/ : /\.0$|\d{10}/;
    if (values.every(isDecimal) && (cells.length > 2 || values.some((cell) => telling.test(cell)))) {
      throw unsure("this row of whole numbers above decimals could be column numbers, as pandas writes them, or data");
    }
  }
  if (mayBeNames(row, below)) noteData();
  return false;
}

/** What shows the row to be a header, if anything does. */
function signOfHeader(row: Row, below: readonly Row[]): string | undefined {
  const labels = firstColumn(below);
  // R quotes names and leaves numbers bare.
  const allQuoted =
    /^(?:"[-\w.]*"[,;\t ]?)+$/.test(row.text.trim()) && row.width > 1 && new Set(row.cells).size === row.cells.length;
  if (allQuoted && below.every(({ text }) => !text.replace(/^"[^"]*"/, "").includes('"') && /[^"]$/.test(text)))
    return "its numbers alone are quoted";
  if (!isPivotHeader(row) || labels.includes(row.cells[0])) return undefined;
  const keyed = holdsText(labels) || (labels.every(isInteger) && new Set(labels).size === labels.length);
  // One number always rises, so it must stand out in another way.
  const values = below.map(({ cells }) => cells[1] ?? "");
  const standsOut = row.width > 2 || (isInteger(row.cells[1]) && values.every(isDecimal));
  // "user,0.5,1.5" is likelier a row of times than a header.
  const [corner, ...names] = filledCells(row);
  const plausible = !KEY_NAME.test(corner) || names.every((name) => Number.isInteger(parseNumber(name, "point")));
  const named = (keyed && namesRows(corner) && !labels.some(namesRows)) || isAboveDates(corner, labels);
  return named && standsOut && plausible ? "its first cell names the row labels" : undefined;
}

function isAboveDates(corner: string, labels: readonly string[]): boolean {
  return !/\d/.test(corner) && labels.every((label) => DATE.test(label));
}
