import { count } from "./errors.ts";
import { MAX_LINE_LENGTH } from "./limits.ts";
import type { Source } from "./source.ts";

export interface Line {
  /** Counted from 1. */
  readonly line: number;
  readonly text: string;
}

/** The lines of decoded text, one at a time, so that a huge file never becomes a huge array. */
export function* linesOf(source: Source, text: string): Generator<Line, void> {
  for (let start = 0, line = 1; start < text.length; line++) {
    const found = text.indexOf("\n", start);
    const end = found < 0 ? text.length : found;
    if (end - start > MAX_LINE_LENGTH) {
      throw source.error(`the line is longer than the limit of ${count(MAX_LINE_LENGTH, "character")}`, { line });
    }
    yield { line, text: text.slice(start, end) };
    start = end + 1;
  }
}

/** Empties the lines that --skip-lines names. Their line ends stay, so that messages count lines as an editor does. */
export function skipLines(source: Source, text: string): string {
  const lines = source.options.skipLines ?? 0;
  let start = 0;
  for (let i = 0; i < lines; i++) {
    start = text.indexOf("\n", start) + 1;
    if (start === 0 || start === text.length) throw source.error(`--skip-lines ${lines} leaves nothing to read`);
  }
  return lines === 0 ? text : "\n".repeat(lines) + text.slice(start);
}
