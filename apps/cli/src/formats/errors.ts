/** A place in a file, counted from 1. `column` counts cells in a table and characters in JSON. */
export interface Place {
  readonly line?: number;
  readonly column?: number;
}

/** A mistake in a matrix file or in the flags that describe it. The message is safe to print on a terminal. */
export class MatrixFileError extends Error {
  override readonly name: string = "MatrixFileError";
  readonly file: string;
  readonly line: number | undefined;
  readonly column: number | undefined;

  constructor(file: string, cause: string, { line, column }: Place = {}) {
    const where = `${line === undefined ? "" : `, line ${line}`}${column === undefined ? "" : `, column ${column}`}`;
    super(printable(`${file}${where}: ${cause}`));
    this.file = file;
    this.line = line;
    this.column = column;
  }
}

/** Escapes whatever could move the cursor, reorder text or hide in it. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu, (char) => `\\u{${char.codePointAt(0)?.toString(16)}}`);
}

/** Quotes text from a file. A wrongly split line can arrive as one cell, so only its start is shown. */
export function quote(text: string): string {
  return `"${printable(text.length > 24 ? `${text.slice(0, 24)}...` : text)}"`;
}

export function count(amount: number, noun: string, plural: string = `${noun}s`): string {
  return `${String(amount).replace(/\B(?=(\d{3})+$)/g, ",")} ${amount === 1 ? noun : plural}`;
}
