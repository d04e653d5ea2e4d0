import { FameError } from "@fame/math";
import { COUNT_BITS, FIELDS, type Field, INSTRUCTION_WORDS, Op, setField } from "../spec/isa.ts";
import { WordTable } from "./word-table.ts";

/** The fields of the two waits that an instruction can carry. */
const WAITS = [
  { unit: FIELDS.firstUnit, count: FIELDS.firstCount },
  { unit: FIELDS.secondUnit, count: FIELDS.secondCount },
];
const MAX_COMPLETIONS = 2 ** COUNT_BITS - 1;

/** Writes one unit's instructions. */
export class Assembler {
  readonly unit: number;
  /** How many passes or transfers the unit has been given. It counts each as it completes. */
  completions = 0;
  readonly #words = new WordTable();
  readonly #neededCounts: Uint32Array;
  readonly #awaitedCounts: Uint32Array;
  #start = 0;

  constructor(unit: number, units: number) {
    this.unit = unit;
    this.#neededCounts = new Uint32Array(units);
    this.#awaitedCounts = new Uint32Array(units);
  }

  /** Makes the next instruction wait until `unit` has that many completions. A unit needs no wait for itself. */
  waitFor(unit: number, completions: number): void {
    if (unit !== this.unit && completions > this.#neededCounts[unit]) this.#neededCounts[unit] = completions;
  }

  /** Starts an instruction, with the waits that no earlier one has covered. Those that do not fit go before it. */
  begin(op: number): this {
    this.#start = this.#words.extend(INSTRUCTION_WORDS);
    let waitsUsed = 0;
    for (let unit = 0; unit < this.#neededCounts.length; unit++) {
      const needed = this.#neededCounts[unit];
      if (needed <= this.#awaitedCounts[unit]) continue;
      if (waitsUsed === WAITS.length) return this.set(FIELDS.op, Op.wait).begin(op);
      this.#awaitedCounts[unit] = needed;
      this.set(WAITS[waitsUsed].unit, unit);
      this.set(WAITS[waitsUsed].count, needed);
      waitsUsed++;
    }
    const isPassOrTransfer = op >= Op.multiplyAdd;
    if (isPassOrTransfer) this.completions++;
    if (this.completions > MAX_COMPLETIONS) {
      throw new FameError(
        "too-large",
        `This program gives one unit over ${MAX_COMPLETIONS} passes or transfers, which is all that it can count. ` +
          "Split the matrices into blocks.",
      );
    }
    return this.set(FIELDS.op, op);
  }

  set(field: Field, value: number): this {
    setField(this.#words.data, this.#start, field, value);
    return this;
  }

  /** Writes `scalar` or `addend`, which are wider than a word and each start at one. */
  setWide(field: Field, value: bigint): this {
    if (value === 0n) return this;
    const at = this.#start + field.low / 32;
    this.#words.data[at] = Number(BigInt.asUintN(32, value));
    this.#words.data[at + 1] |= Number(value >> 32n);
    return this;
  }

  /** Ends the stream with a halt that waits for the unit's own work. */
  finish(): Uint32Array {
    this.#neededCounts[this.unit] = this.completions;
    this.begin(Op.halt);
    return this.#words.view;
  }
}
