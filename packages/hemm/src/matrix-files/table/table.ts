import type { Matrix } from "../../matrix.ts";
import { gather, pickColumns, range } from "../columns.ts";
import { count, quote } from "../errors.ts";
import { checkShape } from "../limits.ts";
import type { Line } from "../lines.ts";
import { isMissing, isNumber, parseNumber, whyNotNumber } from "../numbers.ts";
import type { DecimalMark } from "../options.ts";
import type { Source } from "../source.ts";
import { checkCommasSeparate, findDecimalMark } from "./decimal.ts";
import { findHead, firstColumn, type Head, holdsText } from "./header.ts";
import { checkLabelledRows, hasRowLabels, textColumns } from "./labels.ts";
import { cellsOf, scanTable, type Table } from "./rows.ts";
import { filledWidth } from "./split.ts";

/** Reads CSV, TSV and whitespace-separated text. */
export function parseTable(source: Source, text: string): Matrix {
  const table = scanTable(source, text);
  const head = findHead(table);
  const rows = table.rows.slice(head.start);
  checkCommasSeparate(table, head);
  const columns = dataColumns(table, head);
  checkShape(source, rows.length, columns.length);
  const mark = findDecimalMark(table, rows, columns);
  if (mark === "comma" && !source.options.decimal) source.note("read commas as decimal marks");

  let current = -1;
  let cells: string[] = [];
  return gather(source, rows.length, columns, (row, column) => {
    if (row !== current) [current, cells] = [row, checkedCells(table, head, rows[row])];
    const value = parseNumber(cells[column], mark);
    if (Number.isFinite(value)) return value;
    const cause = explainCell(table, head, rows[row], column, cells[column], mark);
    throw source.error(cause, { line: rows[row].line, column: column + 1 });
  });
}

function dataColumns(table: Table, head: Head): number[] {
  const { source } = table;
  const { header, width, sample } = head;
  if (header && header.width < width - 1) {
    const cause = `the header has ${count(header.width, "cell")} and the rows have ${width}`;
    throw source.error(`${cause}; pass --skip-lines ${header.line} to ignore it`, {
      line: header.line,
      column: header.width + 1,
    });
  }
  const names = header?.cells.slice(0, header.width);
  // R writes no cell above its row names.
  if (names && names.length < width && header?.cells.length === names.length) names.unshift("");
  const picked = pickColumns(source, width, names);
  const labelled = picked ? holdsText(firstColumn(sample)) : hasRowLabels(table, head);
  const words = new Set(textColumns(head));
  if (labelled || words.size > 0) checkLabelledRows(table, head);
  if (picked) return picked;
  if (labelled) source.note("skipped the row labels (column 1)");
  const columns = range(labelled ? 1 : 0, width);
  // With no column left, the first cell of text is the best explanation.
  if (words.size === 0 || words.size === columns.length) return columns;
  const list =
    [...words]
      .slice(0, 10)
      .map((column) => column + 1)
      .join(", ") + (words.size > 10 ? ", ..." : "");
  source.note(`skipped the text in ${words.size > 1 ? "columns" : "column"} ${list}`);
  return columns.filter((column) => !words.has(column));
}

function checkedCells(table: Table, head: Head, row: Line): string[] {
  const cells = cellsOf(table, row);
  const filled = filledWidth(cells);
  if (cells.length >= head.width && filled <= head.width) return cells;
  const model = head.sample.find(({ width }) => width === head.width) ?? head.header ?? head.sample[0];
  const cause = `this row has ${count(filled, "cell")} and line ${model.line} has ${head.width}`;
  const hints = [...placeHints(table, head, row)];
  if (model === head.header) hints.push(`--skip-lines ${model.line} if line ${model.line} is a title`);
  if (table.delimiter === "," && head.width <= 2) hints.push("--decimal comma if the commas start decimals");
  hints.push("--delimiter if the cells were split wrongly");
  throw table.source.error(`${cause}; mend it, or pass ${hints.join(", or ")}`, {
    line: row.line,
    column: Math.min(filled, head.width) + 1,
  });
}

function explainCell(table: Table, head: Head, row: Line, column: number, cell: string, mark: DecimalMark): string {
  if (Number.isNaN(parseNumber(cell, mark)) && isNumber(cell)) {
    return `${quote(cell)} is not a number with a decimal ${mark}; use one decimal mark throughout, and name it with --decimal`;
  }
  const hints = isNumber(cell) || (cell !== "" && isMissing(cell) && !head.header) ? [] : placeHints(table, head, row);
  if (column === 0 && head.width > 1 && !isNumber(cell) && !isMissing(cell) && !table.source.options.columns) {
    hints.push("--row-labels if this column names the rows");
  }
  if (cell === "" && table.delimiter === "\t") hints.push("--delimiter space if the tabs only align the cells");
  hints.push("--columns to leave the column out");
  return `${whyNotNumber(cell)}; ${isMissing(cell) ? "fill in a number" : "mend it"}, or pass ${hints.join(", or ")}`;
}

/** The flags that would leave out a bad row at the top or the bottom of the table. */
function placeHints({ rows, source }: Table, { sample, header }: Head, { line }: Line): string[] {
  if (line === sample[0].line) {
    const skip = `--skip-lines ${line} if the data start below it`;
    return header || source.options.header === false ? [skip] : ["--header if this row names the columns", skip];
  }
  const left = rows.length - rows.findLastIndex((row) => row.line === line) + (source.options.skipFooter ?? 0);
  return left <= 3 ? [`--skip-footer ${left} if the data end above it`] : [];
}
