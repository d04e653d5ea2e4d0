import { appendFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { timed } from "../../statistics.ts";

interface Entry {
  readonly key: string;
  readonly value: unknown;
  readonly seconds: number;
}

const IDENTITY = "identity";
const FINISHED = "finished";

function readEntries(path: string): Entry[] {
  const lines = existsSync(path) ? readFileSync(path, "utf8").split("\n") : [];
  return lines.flatMap((line) => {
    try {
      const entry: Entry = JSON.parse(line);
      return typeof entry.key === "string" && typeof entry.seconds === "number" ? [entry] : [];
    } catch {
      // An interruption can cut a line short. Its step is done again.
      return [];
    }
  });
}

const lineOf = (entry: Entry): string => `${JSON.stringify(entry)}\n`;

export interface JournalOptions {
  /**
   * All that the results depend on, such as the commit and the machine. Steps made under another identity are dropped.
   */
  readonly identity: string;
  readonly full: boolean;
  readonly fresh: boolean;
}

/**
 * A file with each finished step of a run, one to a line. With it an interrupted run resumes, and a full one carries on
 * from a short one.
 */
export class Journal {
  readonly resumed: number;
  readonly #path: string;
  readonly #full: boolean;
  readonly #entries: Map<string, Entry>;

  constructor(path: string, { identity, full, fresh }: JournalOptions) {
    const earlier = new Map(readEntries(path).map((entry) => [entry.key, entry]));
    const finished = earlier.get(FINISHED)?.value;
    const isSameRun = earlier.get(IDENTITY)?.value === identity;
    const hasWorkLeft = !finished || (full && finished === "short");
    const usable = !fresh && isSameRun && hasWorkLeft;
    this.#path = path;
    this.#full = full;
    this.#entries = usable ? earlier : new Map([[IDENTITY, { key: IDENTITY, value: identity, seconds: 0 }]]);
    this.#entries.delete(FINISHED);
    this.resumed = this.#entries.size - 1;
    writeFileSync(path, [...this.#entries.values()].map(lineOf).join(""));
  }

  /** How long a step took, if it is done. */
  secondsOf(key: string): number | undefined {
    return this.#entries.get(key)?.seconds;
  }

  /** The step's result, from the journal or else by doing it. A step that fails is not kept. */
  async step<T>(key: string, work: () => Promise<T>): Promise<T> {
    if (!this.#entries.has(key)) {
      const { result: value, milliseconds } = await timed(work);
      this.#add({ key, value, seconds: milliseconds / 1000 });
    }
    return this.#entries.get(key)?.value as T;
  }

  finish(): void {
    this.#add({ key: FINISHED, value: this.#full ? "full" : "short", seconds: 0 });
  }

  #add(entry: Entry): void {
    this.#entries.set(entry.key, entry);
    appendFileSync(this.#path, lineOf(entry));
  }
}
