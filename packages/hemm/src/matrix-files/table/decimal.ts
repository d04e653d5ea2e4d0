import { quote } from "../common/errors.ts";
import type { Line } from "../common/lines.ts";
import { parseNumber } from "../common/numbers.ts";
import { type DecimalMark, formatOfPath } from "../common/options.ts";
import type { Head } from "./header.ts";
import { cellsOf, type Table } from "./rows.ts";

/** The mark of the first cell that reads only one way. Cells such as 1,234 read both ways and decide nothing. */
export function findDecimalMark(table: Table, rows: readonly Line[], columns: readonly number[]): DecimalMark {
  const { source, delimiter } = table;
  if (source.options.decimal) return source.options.decimal;
  let doubt: Error | undefined;
  for (const row of rows) {
    if (!(delimiter === "," ? /[."]|\d \d/ : /[.,]|\d \d/).test(row.text)) continue;
    const cells = cellsOf(table, row);
    for (const column of columns) {
      const cell = cells[column] ?? "";
      if (!/[., ]/.test(cell)) continue;
      const point = !Number.isNaN(parseNumber(cell, "point"));
      const comma = !Number.isNaN(parseNumber(cell, "comma"));
      if (point !== comma) return point ? "point" : "comma";
      if (point && cell.includes(" ")) {
        const cause = `${quote(cell)} could be one number or several; if it is one, pass --decimal point or --decimal comma`;
        doubt ??= source.error(cause, { line: row.line, column: column + 1 });
      }
      // Semicolons suggest a locale in which 1.234 is a whole number.
      if (point && (cell.includes(",") || delimiter === ";")) {
        const cause = `the mark in ${quote(cell)} could start decimals or group thousands`;
        doubt ??= source.error(`${cause}; pass --decimal point or --decimal comma`, {
          line: row.line,
          column: column + 1,
        });
      }
    }
  }
  if (doubt) throw doubt;
  return "point";
}

/** Refuses a file whose commas, taken for delimiters, show signs of being inside its numbers. */
export function checkCommasSeparate({ source, delimiter, stated }: Table, { sample, header, width }: Head): void {
  if (delimiter !== "," || stated || header?.width === width) return;
  if (sample.some(({ text, cells }) => /^0\d/.test(cells[0]) || !/^-?\d[-\d.,]*$/.test(text))) return;
  const tabsExpected = width === 2 && formatOfPath(source.name) === "tsv";
  const padded = width === 2 ? /^0\d/ : /^0\d\d(?:\.|$)/;
  for (const { cells, line } of sample) {
    const at = cells.findIndex(
      (cell, i) => i > 0 && /^-?\d+$/.test(cells[i - 1]) && (tabsExpected || padded.test(cell)),
    );
    if (at < 0) continue;
    const flags = "--delimiter comma if it separates cells, --decimal comma if it starts decimals";
    const thousands = "--delimiter space --decimal point if it groups thousands";
    throw source.error(`the comma before ${quote(cells[at])} may be part of a number; pass ${flags}, or ${thousands}`, {
      line,
      column: at + 1,
    });
  }
}

/** The digits after the mark in halves, quarters and eighths. */
const COMMON_FRACTION = /^(?:5|[27]5|125|375|625|875)$/;

/**
 * Notes two columns of whole numbers that may be one column with decimal commas. Any such pair could be, so it takes a
 * sign: a leading zero after a comma, a -0 before one, or only the digits of common fractions, as in 1,5 and 2,25.
 */
export function noteDecimalCommas({ source, delimiter, stated }: Table, head: Head, rows: readonly Line[]): void {
  if (delimiter !== "," || stated || source.options.decimal) return;
  if (head.width !== 2 || head.header?.width === 2) return;
  if (!rows.every(({ text }) => /^[-+]?(?:0|[1-9]\d*),\d+$/.test(text.trim()))) return;
  const fractionOf = ({ text }: Line): string => text.trim().split(",")[1];
  const allCommon = rows.every((row) => COMMON_FRACTION.test(fractionOf(row)));
  const withOddZero = rows.find(({ text }) => /^\s*-0,|,0\d/.test(text));
  const example = withOddZero ?? (allCommon ? rows.find((row) => fractionOf(row).length > 1) : undefined);
  if (!example) return;
  source.note(`read ${quote(example.text.trim())} as two cells; if it is one number, pass --decimal comma`);
}
