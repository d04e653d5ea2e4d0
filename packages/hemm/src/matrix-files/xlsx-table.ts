import type { Matrix } from "../matrix.ts";
import { quoteName } from "./choose.ts";
import { count, type MatrixFileError, type Place, quote } from "./common/errors.ts";
import { MAX_FILE_BYTES } from "./common/limits.ts";
import { isNumber, isWord, parseNumber } from "./common/numbers.ts";
import type { DecimalMark } from "./common/options.ts";
import { Source } from "./common/source.ts";
import { parseTable } from "./table/table.ts";
import { type Address, addressText, columnLetters, SHEET_ROWS } from "./xlsx-address.ts";
import { CALCULATE, type Cell, checkSheetSize, type Sheet, UNCALCULATED } from "./xlsx-cells.ts";

/** The unit separator. Cells hold no control character, so none needs quotes for its sake. */
const DELIMITER = "\x1f";
/** Text that the table reader would otherwise take for syntax. */
const NEEDS_QUOTES = /"|^(?:sep=|```|~~~)/i;

/** The table reader's advice to pass --delimiter, which a sheet has no use for. */
const DELIMITER_ADVICE = /, or (?:pass )?--delimiter [^,]*|(?<=check )--delimiter, /;

/** A number that the sheet holds as text. */
interface TextNumber extends Address {
  readonly text: string;
}

/** A sheet as the table reader sees it. Its messages go to the workbook's source, with the sheet's own addresses. */
class SheetSource extends Source {
  readonly #workbook: Source;
  readonly #sheet: Sheet;
  readonly #firstColumn: number;

  constructor(workbook: Source, name: string, sheet: Sheet, firstColumn: number) {
    const { comments = false } = workbook.options;
    super(name, { ...workbook.options, comments, delimiter: DELIMITER, decimal: "point" });
    this.#workbook = workbook;
    this.#sheet = sheet;
    this.#firstColumn = firstColumn;
  }

  override note(text: string): void {
    this.#workbook.note(text);
  }

  override error(message: string, place?: Place): MatrixFileError {
    const cause = message.replace(DELIMITER_ADVICE, "");
    if (place?.line === undefined) return this.#workbook.error(`in the sheet ${quoteName(this.name)}, ${cause}`);
    return this.cellError({ row: place.line - 1, column: this.#firstColumn + (place.column ?? 1) - 1 }, cause);
  }

  cellError(at: Address, cause: string): MatrixFileError {
    const { row, column } = at;
    const cell = this.#sheet.rows.get(row)?.[column];
    const merged = this.#sheet.merged.find(
      ({ first, last }) => row >= first.row && row <= last.row && column >= first.column && column <= last.column,
    );
    let where = `cell ${addressText(at)} of ${quoteName(this.name)}`;
    if (merged && cell === undefined) where += `, which is merged into ${addressText(merged.first)}`;
    const why = cell === UNCALCULATED ? `the formula has no saved value; ${CALCULATE}` : cause;
    return this.#workbook.error(`${where}: ${why}`, { line: row + 1, column: column + 1 });
  }
}

/** Reads a sheet as the same table in CSV is read, by writing it as one with a line for each row. */
export function sheetMatrix(workbook: Source, name: string, sheet: Sheet): Matrix {
  const { rows } = sheet;
  const { skipLines = 0, decimal } = workbook.options;
  clearMergedCells(workbook, sheet);
  for (const [row, cells] of rows) if (row < skipLines || cells.every((cell) => cell === undefined)) rows.delete(row);
  if (rows.size === 0) {
    const cause = skipLines > 0 ? `--skip-lines ${skipLines} leaves nothing to read` : "there is nothing to read";
    throw workbook.error(`${cause} in the sheet ${quoteName(name)}`);
  }
  dropOutdentedTitles(workbook, sheet);
  const { start, end } = filledColumns(rows.values());
  checkSheetSize(workbook, rows.size, rows.size * end);
  const source = new SheetSource(workbook, name, sheet, start);
  if (start > 0) source.note(`the table starts in column ${columnLetters(start)}, which counts as column 1`);
  if (sheet.hides) source.note("the sheet has hidden rows or columns, which are read like the others");

  const stored = numbersInText(sheet);
  checkHeaderOfText(source, sheet, stored);
  respellNumbers(source, sheet, stored, decimal);
  // The table reader honours --header, and takes it from its own source.
  workbook.take("header");
  const matrix = parseTable(source, tableText(source, sheet, start, end));
  workbook.columnNames = source.columnNames;
  return matrix;
}

/** Blanks all but the first cell of each merged area. LibreOffice can keep values there that nobody sees. */
function clearMergedCells(source: Source, { rows, merged }: Sheet): void {
  let visited = 0;
  for (const { first, last } of merged) {
    for (let row = first.row; row <= Math.min(last.row, SHEET_ROWS); row++) {
      const cells = rows.get(row) ?? [];
      const from = row === first.row ? first.column + 1 : first.column;
      cells.fill(undefined, from, last.column + 1);
      visited += 1 + Math.max(0, Math.min(last.column, cells.length) - from);
    }
    checkSheetSize(source, 0, visited);
  }
}

function isFilled(cell: Cell): boolean {
  return cell !== undefined;
}

/** Drops the titles that stand to the left of the table, so that the margin under them is not taken for its columns. */
function dropOutdentedTitles(source: Source, { rows }: Sheet): void {
  const isTitle = (cells: readonly Cell[]): boolean => {
    const [text, ...others] = cells.filter(isFilled);
    return typeof text === "string" && isWord(text) && others.length === 0;
  };
  const all = [...rows].map(([row, cells]) => ({ row, cells }));
  const top = all.findIndex(({ cells }) => !isTitle(cells));
  if (top <= 0) return;
  const { start } = filledColumns(all.slice(top).map(({ cells }) => cells));
  const titles = all.slice(0, top).filter(({ cells }) => cells.findIndex(isFilled) < start);
  if (titles.length === 0) return;
  for (const { row } of titles) rows.delete(row);
  source.note(`skipped ${count(titles.length, "line")} of text above the data (from line ${titles[0].row + 1})`);
}

function filledColumns(rows: Iterable<readonly Cell[]>): { start: number; end: number } {
  let start = Infinity;
  let end = 0;
  for (const cells of rows) {
    start = Math.min(start, cells.findIndex(isFilled));
    end = Math.max(end, cells.findLastIndex(isFilled) + 1);
  }
  return { start, end };
}

function numbersInText({ rows }: Sheet): TextNumber[] {
  const found: TextNumber[] = [];
  for (const [row, cells] of rows) {
    cells.forEach((text, column) => {
      if (typeof text === "string" && isNumber(text)) found.push({ row, column, text });
    });
  }
  return found;
}

/** Refuses to guess at a row of numbers as text just above true numbers. An Excel table stores its header that way. */
function checkHeaderOfText(source: SheetSource, { rows }: Sheet, stored: readonly TextNumber[]): void {
  if (source.options.header !== undefined) return;
  const all = [...rows];
  const firstData = all.findIndex(([, cells]) => cells.some((cell) => typeof cell === "number"));
  if (firstData < 1) return;
  const [above] = all[firstData - 1];
  const [, below] = all[firstData];
  const names = stored.filter(({ row, column }) => row === above && typeof below[column] === "number");
  const numbers = below.filter((cell) => typeof cell === "number");
  // A title with a year in it is narrower than the data, even without their labels.
  if (names.length === 0 || names.length < numbers.length - 1 || stored[0].row !== above) return;
  const cause = "this row holds its numbers as text, so it could be a header, or data; pass --header or --no-header";
  throw source.cellError(names[0], cause);
}

/**
 * Gives the numbers that are stored as text a decimal point, as the true numbers will have. Only the text can show
 * which mark it uses: beside a true 1.5, the text 1,234 could still be either.
 */
function respellNumbers(
  source: SheetSource,
  { rows }: Sheet,
  stored: readonly TextNumber[],
  stated: DecimalMark | undefined,
): void {
  if (stored.length === 0) return;
  const shown = new Set(stored.flatMap(({ text }) => onlyMark(text) ?? []));
  const mark = stated ?? (shown.size === 1 ? [...shown][0] : undefined);
  for (const number of stored) {
    const { row, column, text } = number;
    const point = parseNumber(text, "point");
    const comma = parseNumber(text, "comma");
    const ambiguous = onlyMark(text) === undefined && point !== comma;
    if (ambiguous && mark === undefined) {
      const cause = `the mark in the text ${quote(text)} could start decimals or group thousands`;
      throw source.cellError(number, `${cause}; pass --decimal point or --decimal comma`);
    }
    if (Number.isNaN(point) || (ambiguous && mark === "comma")) (rows.get(row) as Cell[])[column] = comma;
  }
  source.note(`found ${count(stored.length, "number")} stored as text (from ${addressText(stored[0])})`);
}

/** The decimal mark under which alone the text is a number, if there is one. */
function onlyMark(text: string): DecimalMark | undefined {
  if (Number.isNaN(parseNumber(text, "comma"))) return "point";
  return Number.isNaN(parseNumber(text, "point")) ? "comma" : undefined;
}

function tableText(source: Source, { rows }: Sheet, start: number, end: number): string {
  const lines: string[] = [];
  let nextRow = 0;
  let length = 0;
  for (const [row, cells] of rows) {
    const texts = Array.from({ length: end - start }, (_, i) => cellText(cells[start + i]));
    // One shared string can fill any number of cells.
    length += texts.reduce((sum, text) => sum + text.length + 1, 0);
    if (length > MAX_FILE_BYTES) throw source.error(`the text is larger than the limit of ${MAX_FILE_BYTES / 1e6} MB`);
    lines.push("\n".repeat(row - nextRow) + texts.join(DELIMITER));
    nextRow = row + 1;
  }
  return lines.join("\n");
}

function cellText(cell: Cell): string {
  if (typeof cell !== "string") return cell === undefined ? "" : String(cell);
  return NEEDS_QUOTES.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
}
