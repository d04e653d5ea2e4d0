import { isNumber } from "../common/numbers.ts";
import type { Table } from "./rows.ts";
import type { Row } from "./sample.ts";
import { filledWidth, splitLine, WHITESPACE } from "./split.ts";

interface CommentHeader {
  readonly line: number;
  readonly names: readonly string[];
}

/** How many of the comments just above the data may be the header. Units or a rule may follow it. */
const REACH = 3;

/** The nearest comment above the first row that has one name for each column, as np.savetxt writes its header. */
export function commentHeader({ comments, delimiter }: Table, first: Row): CommentHeader | undefined {
  const above = comments.filter(({ line }) => line < first.line).slice(-REACH);
  // The header is free text, which need not use the delimiter of the data.
  for (const separator of new Set([delimiter, ",", WHITESPACE])) {
    for (const { line, text } of above.toReversed()) {
      const { cells } = splitLine(text.replace(/^\s*(?:#+|%+|\/\/)\s*/, ""), separator);
      const names = cells.slice(0, filledWidth(cells));
      const clean = (name: string): boolean => /\p{L}/u.test(name) && !isNumber(name) && !name.endsWith(",");
      if (names.length === first.width && names.every(clean)) return { line, names };
    }
  }
  return undefined;
}
