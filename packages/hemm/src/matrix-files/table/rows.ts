import { count } from "../common/errors.ts";
import { MAX_SIDE } from "../common/limits.ts";
import { type Line, linesOf } from "../common/lines.ts";
import type { Source } from "../common/source.ts";
import { detectDelimiter, statedDelimiter } from "./delimiter.ts";
import { splitLine, WHITESPACE } from "./split.ts";

/** A delimited file with everything removed that cannot be a title, a header or data. */
export interface Table {
  readonly source: Source;
  readonly delimiter: string;
  /** Whether a flag or the file named the delimiter. */
  readonly stated: boolean;
  /** A row that spans lines has the number of its first. */
  readonly rows: readonly Line[];
  readonly comments: readonly Line[];
}

/** Rows allowed beyond MAX_SIDE, for titles, headers and footers. */
const SPARE_ROWS = 1000;
const MAX_LINES_IN_CELL = 50;
const COMMENT = /^\s*(?:#|%|\/\/)/;
/** A spreadsheet error in the first cell, or a first column named "#" or "%". */
const NOT_COMMENT = /^\s*(?:#N\/A|#[A-Z/0]+[!?]|(?:#+|%)[,;]|#\t\D|#{3,}\t)/;
const TRAILING_COMMENT = /^([-+\d.,;eE \t]*[ \t])#(?:\s|[a-z]{2})/;
const MATLAB_DISPLAY = /^ *(?:1\.0e[-+]\d+ \*|Columns 1 (?:through|and) \d+:?) *$/;

export function scanTable(source: Source, text: string): Table {
  const lines: Line[] = [];
  const comments: Line[] = [];
  const skipped = new Tally();
  let declared: string | undefined;
  let blanks = 0;
  for (const line of linesOf(source, text)) {
    if (line.text.trim() === "" && !line.text.includes("\t")) {
      blanks++;
    } else if (/^[\s,;]*$/.test(line.text) || (line.text.length > 2 && /^[,;\t]*""[",;\t]+$/.test(line.text))) {
      skipped.add("row of empty cells", "rows of empty cells", line);
    } else if (/^(?:```|~~~)\w*\s*$/.test(line.text)) {
      skipped.add("code fence", "code fences", line);
    } else if (lines.length === 0 && /^"?sep=./i.test(line.text) && line.text.length < 10) {
      declared = line.text[line.text.indexOf("=") + 1];
      if (declared === '"') declared = undefined;
      skipped.add("sep= line", "sep= lines", line);
    } else if (source.options.comments !== false && COMMENT.test(line.text) && !NOT_COMMENT.test(line.text)) {
      if (comments.length < MAX_SIDE) comments.push(line);
      skipped.add("comment line", "comment lines", line);
    } else if (MATLAB_DISPLAY.test(line.text)) {
      const cause = "MATLAB has scaled this display, or cut it into blocks of columns";
      throw source.error(`${cause}; save the matrix with writematrix, or print it with mat2str`, line);
    } else {
      const data = source.options.comments !== false && line.text.includes("#") && TRAILING_COMMENT.exec(line.text);
      if (data) skipped.add("trailing comment", "trailing comments", line);
      if (blanks > 0 && lines.length > 0)
        skipped.add("gap of blank lines", "gaps of blank lines", { line: line.line - 1 });
      blanks = 0;
      lines.push(data ? { line: line.line, text: data[1].trimEnd() } : line);
      if (lines.length > MAX_SIDE + SPARE_ROWS)
        throw source.error(`the file has more than the limit of ${count(MAX_SIDE, "row")}`);
    }
  }
  skipped.report(source);
  const stated = statedDelimiter(source) ?? declared;
  const delimiter = stated ?? detectDelimiter(source, lines);
  const rows = joinQuotedLines(lines, delimiter);
  const footer = source.options.skipFooter ?? 0;
  return {
    source,
    delimiter,
    stated: stated !== undefined,
    rows: rows.slice(0, Math.max(0, rows.length - footer)),
    comments,
  };
}

/** Rejoins cells with a line break in them. A quote that never closes is left for cellsOf to refuse. */
function joinQuotedLines(lines: readonly Line[], delimiter: string): Line[] {
  const hasOddQuotes = ({ text }: Line): boolean => text.includes('"') && text.split('"').length % 2 === 0;
  const odd = lines.map(hasOddQuotes);
  const rows: Line[] = [];
  for (let i = 0; i < lines.length; i++) {
    const opens = odd[i] && delimiter !== WHITESPACE && splitLine(lines[i].text, delimiter).quoting === "open";
    const more = opens ? odd.slice(i + 1, i + MAX_LINES_IN_CELL).indexOf(true) + 1 : 0;
    const parts = lines.slice(i, i + more + 1);
    rows.push({ line: lines[i].line, text: parts.map(({ text }) => text).join(" ") });
    i += more;
  }
  return rows;
}

export function cellsOf({ source, delimiter }: Table, { line, text }: Line): string[] {
  const { cells, quoting } = splitLine(text, delimiter);
  if (quoting === undefined) return cells;
  const cause = quoting === "open" ? "a quote is never closed" : "text follows a closing quote";
  throw source.error(`${cause}; mend it, or pass --skip-lines if this line is above the table`, {
    line,
    column: cells.length,
  });
}

/** Counts skipped lines by kind, to give one note for each kind. */
class Tally {
  private readonly kinds = new Map<string, { plural: string; first: number; amount: number }>();

  add(noun: string, plural: string, { line }: Pick<Line, "line">): void {
    const kind = this.kinds.get(noun) ?? { plural, first: line, amount: 0 };
    kind.amount++;
    this.kinds.set(noun, kind);
  }

  report(source: Source): void {
    for (const [noun, { plural, first, amount }] of this.kinds) {
      source.note(`skipped ${count(amount, noun, plural)} (${amount > 1 ? "from " : ""}line ${first})`);
    }
  }
}
