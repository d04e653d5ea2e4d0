/** Says what is wrong with a row or a cell, and which flags lead to the matrix. */
import { count, quote } from "../common/errors.ts";
import type { Line } from "../common/lines.ts";
import { isMissing, isNumber, isWord, parseNumber, whyNotNumber, whyUnreadable } from "../common/numbers.ts";
import type { DecimalMark } from "../common/options.ts";
import type { Head } from "./header.ts";
import { isPivotHeader } from "./numeric-header.ts";
import { cellsOf, type Table } from "./rows.ts";
import type { Row } from "./sample.ts";
import { filledWidth, splitLine, WHITESPACE } from "./split.ts";
import { MAX_LEVELS } from "./stacked-header.ts";

const MAX_FOOTER_ROWS = 3;

/** The cells of a row that is as wide as the table. */
export function checkedCells(table: Table, head: Head, row: Line): string[] {
  const cells = cellsOf(table, row);
  const filled = filledWidth(cells);
  if (cells.length >= head.width && filled <= head.width) return cells;
  const unreadable = cells.map(whyUnreadable).find(Boolean);
  if (unreadable) throw table.source.error(unreadable, row);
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

export function explainCell(
  table: Table,
  head: Head,
  row: Line,
  column: number,
  cell: string,
  mark: DecimalMark,
): string {
  // Spaces split MATLAB's 1 + 2i into three cells.
  const suspects = table.delimiter === WHITESPACE ? cellsOf(table, row).slice(column) : [cell];
  const unreadable = suspects.map(whyUnreadable).find(Boolean);
  if (unreadable) return unreadable;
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
function placeHints(table: Table, head: Head, row: Line): string[] {
  const { line } = row;
  const index = head.sample.findIndex((each) => each.line === line);
  if (index === 0) {
    const skip = `--skip-lines ${line} if the data start below it`;
    if (head.header || table.source.options.header === false) return [skip];
    return [...pivotHints(head.sample[0]), "--header if this row names the columns", skip];
  }
  const footer = footerHints(table, row);
  const cells = cellsOf(table, row);
  const namesIndex = index > 0 && index <= MAX_LEVELS && filledWidth(cells) === 1 && isWord(cells[0]);
  if (footer.length > 0 || !namesIndex) return footer;
  return [`--skip-lines ${line} --row-labels if this line ends a header of several rows`];
}

/** A pivot table's header names each column of labels, and goes on with the values that it sorted. */
function pivotHints(row: Row): string[] {
  const labels = row.cells.findIndex((cell) => !isWord(cell));
  if (labels < 1 || !isPivotHeader({ ...row, cells: row.cells.slice(labels - 1), width: row.width - labels + 1 }))
    return [];
  return [`--header ${labels > 1 ? `--columns ${labels + 1}-` : "--row-labels"} if this is a pivot table's header`];
}

/** Nothing is a footer that has rows of numbers below it. */
function footerHints({ rows, source, delimiter }: Table, { line, text }: Line): string[] {
  const below = rows.slice(rows.findLastIndex((row) => row.line === line) + 1);
  const amount = below.length + 1 + (source.options.skipFooter ?? 0);
  const holdsData = (row: Line): boolean => {
    const values = splitLine(row.text, delimiter).cells.filter((cell, i) => cell !== "" && (i > 0 || isNumber(cell)));
    return values.length > 0 && values.every(isNumber);
  };
  if (amount > MAX_FOOTER_ROWS || below.some(holdsData)) return [];
  // pandas ends a printed Series with its type, and starts each line with its index.
  return [`--skip-footer ${amount}${/\bdtype: /.test(text) ? " --row-labels" : ""} if the data end above it`];
}
