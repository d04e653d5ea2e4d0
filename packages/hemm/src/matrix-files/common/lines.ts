import { count, type Place } from "./errors.ts";
import { MAX_LINE_LENGTH } from "./limits.ts";
import type { Source } from "./source.ts";

export interface Line {
  /** Counted from 1. */
  readonly line: number;
  readonly text: string;
}

interface Span {
  readonly line: number;
  readonly start: number;
  readonly end: number;
  /** Where the following line starts. */
  readonly next: number;
}

/** Where each line lies. LF, CRLF and CR all end a line. */
function* spansOf(text: string): Generator<Span, void> {
  const find = (char: string, from: number): number => {
    const found = text.indexOf(char, from);
    return found < 0 ? text.length : found;
  };
  let feed = -1;
  let carriageReturn = -1;
  for (let start = 0, line = 1; start < text.length; line++) {
    if (feed < start) feed = find("\n", start);
    if (carriageReturn < start) carriageReturn = find("\r", start);
    const end = Math.min(feed, carriageReturn);
    const next = end + (text.startsWith("\r\n", end) ? 2 : 1);
    yield { line, start, end, next };
    start = next;
  }
}

/** The lines of decoded text, one at a time, so that a huge file never becomes a huge array. */
export function* linesOf(source: Source, text: string): Generator<Line, void> {
  for (const { line, start, end } of spansOf(text)) {
    if (end - start > MAX_LINE_LENGTH) {
      throw source.error(`the line is longer than the limit of ${count(MAX_LINE_LENGTH, "character")}`, { line });
    }
    yield { line, text: text.slice(start, end) };
  }
}

/** The line and the column of a character, or of the end of the text. */
export function placeOf(text: string, offset: number): Required<Place> {
  let lines = 0;
  for (const { line, start, next } of spansOf(text)) {
    if (offset < next) return { line, column: offset - start + 1 };
    lines = line;
  }
  return { line: lines + 1, column: 1 };
}

/** Empties the lines that --skip-lines names. Their line ends stay, so that messages count lines as an editor does. */
export function skipLines(source: Source, text: string): string {
  const lines = source.options.skipLines ?? 0;
  if (lines === 0) return text;
  for (const { line, start } of spansOf(text)) if (line > lines) return "\n".repeat(lines) + text.slice(start);
  throw source.error(`--skip-lines ${lines} leaves nothing to read`);
}
