import type { Sequence } from "./assignment.ts";
import { Column, NONE, STEP_WORDS, type Trace, VALUE_COLUMNS, type ValueId } from "./trace.ts";

/** The position of a read that does not come. */
export const NEVER = 2 ** 31 - 1;

/** When each value is next needed. A position is an index into the sequence. */
export class NextUses {
  /** How many more steps read each value, on any PE. */
  readonly readsLeft: Uint32Array;
  readonly #table: Uint32Array;
  readonly #steps: Uint32Array;
  readonly #nextReads: Int32Array;
  /** How many steps its PE has left, at each position. */
  readonly #stepsLeft: Uint32Array;

  constructor(trace: Trace, { steps, pes }: Sequence, peCount: number) {
    this.readsLeft = new Uint32Array(trace.valueCount);
    this.#table = trace.steps.data;
    this.#steps = steps;
    this.#nextReads = new Int32Array(VALUE_COLUMNS * steps.length);
    this.#stepsLeft = new Uint32Array(steps.length);
    const upcoming = new Int32Array(peCount * trace.valueCount).fill(NEVER);
    const stepsSeen = new Uint32Array(peCount);
    for (let position = steps.length - 1; position >= 0; position--) {
      const pe = pes[position];
      this.#stepsLeft[position] = stepsSeen[pe];
      stepsSeen[pe]++;
      for (let column = 0; column < VALUE_COLUMNS; column++) {
        const value = this.get(position, column);
        if (value === NONE) continue;
        const valueOnPe = value * peCount + pe;
        this.#nextReads[VALUE_COLUMNS * position + column] = upcoming[valueOnPe];
        upcoming[valueOnPe] = position;
        if (column !== Column.out) this.readsLeft[value]++;
      }
    }
  }

  /** A column of the step at a position. */
  get(position: number, column: number): number {
    return this.#table[this.#steps[position] * STEP_WORDS + column];
  }

  /** Where the same PE next reads a value that the step at `position` names, or NEVER. */
  nextRead(position: number, value: ValueId): number {
    let column = 0;
    while (column < VALUE_COLUMNS - 1 && this.get(position, column) !== value) column++;
    return this.#nextReads[VALUE_COLUMNS * position + column];
  }

  /** The steps of one PE from one of its positions to a later one. */
  distance(from: number, to: number): number {
    return this.#stepsLeft[from] - this.#stepsLeft[to];
  }
}
