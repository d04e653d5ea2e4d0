import { MatrixFileError, type Place, printable } from "./errors.ts";
import type { ReadOptions } from "./options.ts";

export interface Matrix {
  readonly rows: number;
  readonly cols: number;
  /** Row-major. */
  readonly data: Float64Array;
}

/** The file being read: its name, the user's flags, and what has to be said about it. */
export class Source {
  readonly name: string;
  readonly options: ReadOptions;
  readonly notes: string[] = [];

  constructor(name: string, options: ReadOptions) {
    this.name = name;
    this.options = options;
  }

  error(cause: string, place?: Place): MatrixFileError {
    return new MatrixFileError(this.name, cause, place);
  }

  note(text: string): void {
    this.notes.push(printable(`${this.name}: ${text}`));
  }

  /** The shape of a one-dimensional array. */
  vectorShape(length: number): [rows: number, cols: number] {
    const { vector } = this.options;
    if (vector === undefined && length > 1) this.note("read a 1-D array as a column; --vector row reads it as a row");
    return vector === "row" ? [1, length] : [length, 1];
  }
}
