import { range } from "../common/columns.ts";
import { quote } from "../common/errors.ts";
import { holdsOnlyText, holdsText, isNumber } from "../common/numbers.ts";
import type { Head } from "./header.ts";
import { isPivotHeader, namesRows } from "./numeric-header.ts";
import type { Table } from "./rows.ts";
import { firstColumn, isInteger } from "./sample.ts";
import { filledWidth, splitLine } from "./split.ts";

const INDEX_NAME = /^(?:#|id|idx|index|row|row[ ._]?(?:id|names?|number)|no\.|nr\.?)$/i;
const DATE_NAME = /^(?:date|datetime|timestamp|datum|fecha)$/i;
const TOTAL = /^(?:(?:grand )?totals?|totale|sum|summe|gesamt|合计|合計|итого)\s*:?$/iu;
const LABEL_FLAGS = "pass --row-labels or --no-row-labels";

/** Whether the first column is to be left out. */
export function hasRowLabels({ source }: Table, { header, width, sample }: Head): boolean {
  if (source.options.rowLabels !== undefined) return source.options.rowLabels;
  if (width < 2) return false;
  const column = firstColumn(sample);
  if (header?.cells[0] === "" && /^(?:|Unnamed: 0)$/.test(header.cells[1])) {
    const cause = "the second column has no name either, and could be an index; pass --columns to pick the data";
    throw source.error(cause, { line: header.line, column: 2 });
  }
  if (holdsText(column)) return true;
  if (!header) return column.length > 1 && column.every((cell) => cell === "");

  const place = { line: header.line, column: 1 };
  if (header.width < width) {
    const onlyLabelQuoted = sample.every(({ text }) => /^"[^"]*"[^"]*$/.test(text));
    if (onlyLabelQuoted) return true;
    const readings = "--row-labels if the first column names the rows, --no-header if this line is a title";
    const commas = width === 2 ? ", or --decimal comma if the file is one column of decimals" : "";
    throw source.error(`this line has one cell fewer than the rows below; pass ${readings}${commas}`, place);
  }
  const [corner] = header.cells;
  if (corner === "" || corner === "Unnamed: 0") {
    if (column.every((cell) => isInteger(cell) || !isNumber(cell))) return true;
    throw source.error(`the first column has no name, and could be an index or data; ${LABEL_FLAGS}`, place);
  }
  if (isPivotHeader(header) && namesRows(corner) && column.every(isInteger)) return true;
  if (INDEX_NAME.test(corner) && column.every(isInteger)) {
    throw source.error(`the column ${quote(corner)} could number the rows, or be data; ${LABEL_FLAGS}`, place);
  }
  const serialDates = DATE_NAME.test(corner) && column.every(isNumber);
  if (isPivotHeader(header) || serialDates)
    source.note("read column 1 as data; if it names the rows, pass --row-labels");
  return false;
}

/** Columns of words after the first. Without a header to name them, they could be a header's own text or damaged data. */
export function textColumns({ header, width, sample }: Head): number[] {
  if (header?.width !== width || sample.length < 2) return [];
  return range(1, width).filter((column) => {
    if (isNumber(sample[0].cells[column] ?? "")) return false;
    return holdsOnlyText(sample.map((row) => row.cells[column] ?? ""));
  });
}

/** Refuses two things that only a labelled table can hide: a row of totals, and a label that starts like a comment. */
export function checkLabelledRows({ source, rows, comments, delimiter }: Table, { sample, header, width }: Head): void {
  const last = rows[rows.length - 1];
  const lastCells = splitLine(last.text, delimiter).cells;
  const total = lastCells.findIndex((cell) => TOTAL.test(cell));
  if (source.options.skipFooter === undefined && last.line > sample[0].line && total >= 0) {
    const flags = "pass --skip-footer 1 to leave it out, or --skip-footer 0 to keep it";
    throw source.error(`the last row is labelled ${quote(lastCells[total])}; ${flags}`, {
      line: last.line,
      column: total + 1,
    });
  }
  if (source.options.comments !== undefined) return;
  for (const { line, text } of comments) {
    if (line < (header?.line ?? 0)) continue;
    const { cells } = splitLine(text, delimiter);
    if (filledWidth(cells) === width && cells.slice(1, width).every(isNumber)) {
      throw source.error("this line could be a comment or a labelled row; pass --comments or --no-comments", {
        line,
        column: 1,
      });
    }
  }
}
