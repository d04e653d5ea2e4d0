import { count } from "./common/errors.ts";
import { MAX_ENTRIES, MAX_SIDE } from "./common/limits.ts";
import { parsePlain } from "./common/numbers.ts";
import type { Source } from "./common/source.ts";
import { type Address, addressText, parseAddress, SHEET_COLUMNS, SHEET_ROWS } from "./xlsx-address.ts";
import { dateText } from "./xlsx-dates.ts";
import { type Attributes, isTrue, visitXml, type XmlVisitor } from "./xml.ts";
import type { Archive } from "./zip.ts";

/** A number, or the text that CSV would hold for a string, boolean, date or error. Undefined is a blank. */
export type Cell = number | string | undefined;

/** A rectangle of cells, with both corners in it. */
export interface Area {
  readonly first: Address;
  readonly last: Address;
}

export interface Sheet {
  /** The rows that hold anything, in order, by their positions from 0. */
  readonly rows: Map<number, Cell[]>;
  readonly merged: readonly Area[];
  /** Whether the user has hidden or filtered out any row or column. */
  readonly hides: boolean;
}

/** What the workbook's other files say about a sheet's cells. */
export interface CellContext {
  readonly strings: readonly string[];
  readonly dateStyles: ReadonlySet<number>;
  readonly from1904: boolean;
  /** Set by writers that cannot calculate. XlsxWriter then stores 0 as each formula's value. */
  readonly awaitsCalculation: boolean;
}

/** Stands for a formula with no value. It is spelt as an error is, so the table reader takes it for a missing number. */
export const UNCALCULATED = "#UNCALCULATED!";
export const CALCULATE = "open the workbook in a spreadsheet program, recalculate it and save it";

/** Rows and cells that a sheet may have, with room for titles, labels and margins around the largest matrix. */
const MAX_ROWS = MAX_SIDE + 1000;
const MAX_CELLS = 2 * MAX_ENTRIES;

export function checkSheetSize(source: Source, rows: number, cells: number): void {
  if (rows > MAX_ROWS) throw source.error(`the sheet has more than the limit of ${count(MAX_SIDE, "row")}`);
  if (cells > MAX_CELLS) throw source.error(`the sheet spans more than the limit of ${count(MAX_ENTRIES, "cell")}`);
}

/** Gathers the text of a cell or a shared string: its value, or its runs without their phonetic guides. */
class TextCollector {
  #text: string | undefined;
  #inside = false;
  #phonetic = false;

  open(element: string): void {
    if (element === "rPh") this.#phonetic = true;
    this.#inside = element === "v" || (element === "t" && !this.#phonetic);
  }

  close(element: string): void {
    if (element === "rPh") this.#phonetic = false;
    this.#inside = false;
  }

  add(text: string): void {
    if (this.#inside) this.#text = (this.#text ?? "") + text;
  }

  take(): string {
    const text = this.#text ?? "";
    this.#text = undefined;
    if (!text.includes("_x")) return text;
    // The format's own escape, for characters that XML cannot hold.
    return text.replace(/_x([\dA-F]{4})_/gi, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));
  }
}

export function readSharedStrings(source: Source, archive: Archive, path: string): string[] {
  const strings: string[] = [];
  const collector = new TextCollector();
  visitXml(source, archive, path, {
    open: (element) => collector.open(element),
    text: (text) => collector.add(text),
    close(element) {
      collector.close(element);
      if (element === "si") strings.push(collector.take());
      checkSheetSize(source, 0, strings.length);
    },
  });
  return strings;
}

/** Whether any cell has a value or a formula. It reads no further than the first. */
export function hasCells(source: Source, archive: Archive, path: string): boolean {
  let found = false;
  visitXml(source, archive, path, {
    open(element) {
      found ||= element === "v" || element === "is" || element === "f";
    },
    done: () => found,
  });
  return found;
}

export function readSheet(source: Source, archive: Archive, path: string, context: CellContext): Sheet {
  const reader = new SheetReader(source, context);
  visitXml(source, archive, path, reader);
  return reader;
}

class SheetReader implements Sheet, XmlVisitor {
  readonly rows: Map<number, Cell[]> = new Map();
  readonly merged: Area[] = [];
  hides = false;

  readonly #source: Source;
  readonly #context: CellContext;
  readonly #collector = new TextCollector();
  #inData = false;
  #cellCount = 0;
  // The cell being read.
  #row = -1;
  #column = -1;
  #type = "n";
  #style = 0;
  #formula: "none" | "single" | "array" = "none";

  constructor(source: Source, context: CellContext) {
    this.#source = source;
    this.#context = context;
  }

  open(element: string, attribute: Attributes): void {
    if (element === "sheetData") this.#inData = true;
    if (element === "col" || element === "row") this.hides ||= isTrue(attribute("hidden"));
    if (element === "mergeCell") this.#addMerged(attribute("ref") ?? "");
    if (!this.#inData) return;
    this.#collector.open(element);
    if (element === "row") this.#startRow(attribute("r"));
    if (element === "c") this.#startCell(attribute);
    if (element === "f")
      this.#formula = attribute("t") === "array" && attribute("ref")?.includes(":") ? "array" : "single";
  }

  text(text: string): void {
    this.#collector.add(text);
  }

  close(element: string): void {
    if (element === "sheetData") this.#inData = false;
    if (!this.#inData) return;
    this.#collector.close(element);
    if (element === "c") this.#store(this.#cell(this.#collector.take()));
  }

  /** A row or a cell with no address follows the one before it. */
  #startRow(number: string | undefined): void {
    const row = number === undefined ? this.#row + 1 : Number(number) - 1;
    if (!Number.isInteger(row) || row <= this.#row || row >= SHEET_ROWS) throw this.#damaged("a row is out of place");
    this.#row = row;
    this.#column = -1;
  }

  #startCell(attribute: Attributes): void {
    const text = attribute("r");
    const at = text === undefined ? { row: this.#row, column: this.#column + 1 } : parseAddress(text);
    if (at?.row !== this.#row || at.row < 0 || at.column <= this.#column || at.column >= SHEET_COLUMNS) {
      throw this.#damaged("a cell is out of place");
    }
    this.#column = at.column;
    this.#type = attribute("t") ?? "n";
    this.#style = Number(attribute("s") ?? 0);
    this.#formula = "none";
  }

  #cell(value: string): Cell {
    const { strings, dateStyles, from1904, awaitsCalculation } = this.#context;
    const type = this.#type;
    if (type === "str" || type === "inlineStr") return value;
    const placeholder = value === "" || (awaitsCalculation && type === "n" && value === "0");
    if (this.#formula === "single" && placeholder) return UNCALCULATED;
    // The other cells of an array formula do not show that they belong to it, so none of them can be trusted.
    if (this.#formula === "array" && placeholder) {
      throw this.#source.error(`the array formula in ${this.#address()} has no saved values; ${CALCULATE}`);
    }
    if (value === "") return undefined;
    if (type === "e" || type === "d") return value;
    if (type === "b") return isTrue(value) ? "TRUE" : "FALSE";
    const number = parsePlain(value.trim());
    if (type === "s" && number in strings) return strings[number];
    // Some writers store NaN and INF as numbers. The table reader explains those.
    if (type === "n" && !Number.isFinite(number)) return value;
    if (type === "n") return dateStyles.has(this.#style) ? dateText(number, from1904) : number;
    throw this.#damaged(`${this.#address()} has no value of its type`);
  }

  #store(cell: Cell): void {
    const kept = typeof cell === "string" ? cell.replace(/\p{Cc}+/gu, " ").trim() : cell;
    if (kept === undefined || kept === "") return;
    const cells = this.rows.get(this.#row) ?? [];
    this.rows.set(this.#row, cells);
    this.#cellCount += this.#column + 1 - cells.length;
    checkSheetSize(this.#source, this.rows.size, this.#cellCount);
    while (cells.length < this.#column) cells.push(undefined);
    cells.push(kept);
  }

  #addMerged(reference: string): void {
    const [first, last = first] = reference.split(":").map(parseAddress);
    if (first && last) this.merged.push({ first, last });
  }

  #address(): string {
    return addressText({ row: this.#row, column: this.#column });
  }

  #damaged(cause: string): Error {
    return this.#source.error(`the workbook is damaged: ${cause}`, { line: Math.max(this.#row, 0) + 1 });
  }
}
