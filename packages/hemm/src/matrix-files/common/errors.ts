import { FameError } from "@fame/math/internal";
import { printable } from "./words.ts";

export { count, printable } from "./words.ts";

/** A place in a file, counted from 1. `column` counts cells in a table and characters in JSON. */
export interface Place {
  readonly line?: number;
  readonly column?: number;
}

/** A mistake in a matrix file or in the options that describe it. The message is safe to print on a terminal. */
export class MatrixFileError extends FameError {
  readonly file: string;
  readonly line: number | undefined;
  readonly column: number | undefined;

  constructor(file: string, cause: string, { line, column }: Place = {}) {
    const where = `${line === undefined ? "" : `, line ${line}`}${column === undefined ? "" : `, column ${column}`}`;
    super("invalid-input", printable(`${file}${where}: ${cause}`));
    this.file = file;
    this.line = line;
    this.column = column;
  }
}

/** Quotes text from a file. A wrongly split line can arrive as one cell, so only its start is shown. */
export function quote(text: string): string {
  return `"${printable(text.length > 24 ? `${text.slice(0, 24)}...` : text)}"`;
}
