import { MatrixFileError, type Place, printable } from "./errors.ts";
import type { ReadOptions } from "./options.ts";
import { asFlags, type Spelling } from "./spelling.ts";

/** Flags that only some layouts of a format have a use for. */
const LAYOUT_FLAGS = {
  header: "--header does not apply: this JSON is not an array of rows",
  orient: "--orient does not apply: this JSON is not an object of columns or of rows",
  vector: "--vector does not apply: this is not a 1-D array",
} as const;

type LayoutFlag = keyof typeof LAYOUT_FLAGS;

/** The file being read: its name, the user's flags, and what has to be said about it. */
export class Source {
  readonly name: string;
  readonly options: ReadOptions;
  readonly notes: string[] = [];
  /** What the file calls the columns that were read, if it has a header. */
  columnNames: readonly string[] | undefined;
  readonly #spell: Spelling;
  readonly #taken = new Set<LayoutFlag>();

  constructor(name: string, options: ReadOptions, spell: Spelling = asFlags) {
    this.#spell = spell;
    this.name = name;
    this.options = options;
  }

  error(cause: string, place?: Place): MatrixFileError {
    return new MatrixFileError(this.name, this.#spell(cause), place);
  }

  note(text: string): void {
    this.notes.push(printable(`${this.name}: ${this.#spell(text)}`));
  }

  /** A flag's value, for a layout that honours it. */
  take<F extends LayoutFlag>(flag: F): ReadOptions[F] {
    this.#taken.add(flag);
    return this.options[flag];
  }

  /** Refuses a flag that was given and never taken: the user expects another matrix than the one that was read. */
  checkLayoutFlags(): void {
    for (const flag of Object.keys(LAYOUT_FLAGS) as LayoutFlag[]) {
      if (this.options[flag] && !this.#taken.has(flag)) throw this.error(LAYOUT_FLAGS[flag]);
    }
  }

  /** The shape of a one-dimensional array. */
  vectorShape(length: number): [rows: number, cols: number] {
    const vector = this.take("vector");
    if (vector === undefined && length > 1) this.note("read a 1-D array as a column; --vector row reads it as a row");
    return vector === "row" ? [1, length] : [length, 1];
  }
}
