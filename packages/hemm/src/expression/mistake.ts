import { FameError, type FameErrorCode } from "@fame/math";

/** A part of the expression's text, as offsets. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** How much of a long line is shown on each side of a mistake. */
const SHOWN_CHARACTERS = 40;

/** A refusal that has a place in the expression. `line` and `column` count from 1. */
export class ExpressionError extends FameError {
  /** The message without its place. */
  readonly reason: string;
  readonly line: number;
  readonly column: number;

  /** `reason` is one or more whole sentences. The message adds the place, and the line with a mark under it. */
  constructor(text: string, { start, end }: Span, reason: string, code: FameErrorCode = "invalid-input") {
    const lineStart = text.slice(0, start).lastIndexOf("\n") + 1;
    const lineEnd = `${text}\n`.indexOf("\n", start);
    const line = text.slice(0, start).split("\n").length;
    const column = [...text.slice(lineStart, start)].length + 1;
    const from = Math.max(lineStart, start - SHOWN_CHARACTERS);
    const to = Math.min(lineEnd, start + SHOWN_CHARACTERS);
    const excerpt = text.slice(from, to).replace(/[\p{C}\p{Z}]/gu, " ");
    const mark = " ".repeat([...text.slice(from, start)].length) + "^".repeat(Math.max(1, Math.min(end, to) - start));
    const place = text.trim().includes("\n") ? `line ${line}, column ${column}` : `column ${column}`;
    super(code, `In the expression at ${place}: ${reason}\n  ${excerpt}\n  ${mark}`);
    this.reason = reason;
    this.line = line;
    this.column = column;
  }
}

/** The number of characters to add, drop, change or swap, to turn one word into the other. */
function editDistance(a: string, b: string): number {
  const table = Array.from({ length: a.length + 1 }, (_, i) => [i]);
  for (let j = 1; j <= b.length; j++) table[0][j] = j;
  for (let i = 1; i <= a.length; i++) {
    for (let j = 1; j <= b.length; j++) {
      const changed = table[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1);
      const isSwap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const swapped = isSwap ? table[i - 2][j - 2] + 1 : changed;
      table[i][j] = Math.min(table[i - 1][j] + 1, table[i][j - 1] + 1, changed, swapped);
    }
  }
  return table[a.length][b.length];
}

const MOST_LISTED = 12;

/** A sentence that offers the known name nearest to a wrong one, or else lists the known ones. */
export function suggestName(wrong: string, known: readonly string[]): string {
  const distances = known.map((name) => editDistance(wrong.toLowerCase(), name.toLowerCase()));
  const least = Math.min(...distances);
  if (least <= Math.floor(wrong.length / 2)) return `Did you mean ${known[distances.indexOf(least)]}?`;
  if (known.length === 0) return "None is defined.";
  return `Choose from: ${known.slice(0, MOST_LISTED).join(", ")}${known.length > MOST_LISTED ? ", and more" : ""}.`;
}
