import { FameError } from "@fame/math";
import { COUNT_BITS, FIELDS, type Field, INSTRUCTION_WORDS, Op, setField } from "../spec/isa.ts";
import { Words } from "./words.ts";

const WAITS = [
  [FIELDS.firstUnit, FIELDS.firstCount],
  [FIELDS.secondUnit, FIELDS.secondCount],
];

/** One unit's instructions. */
export class Assembler {
  readonly unit: number;
  /** How many of them the unit counts on completion: the passes or the transfers. */
  count = 0;
  readonly #words = new Words();
  readonly #needed: Uint32Array;
  readonly #awaited: Uint32Array;
  #at = 0;

  constructor(unit: number, units: number) {
    this.unit = unit;
    this.#needed = new Uint32Array(units);
    this.#awaited = new Uint32Array(units);
  }

  /** The next instruction must wait until a unit has completed `count`. A unit keeps its own order without that. */
  after(unit: number, count: number): void {
    if (unit !== this.unit && count > this.#needed[unit]) this.#needed[unit] = count;
  }

  /** Starts an instruction, with the waits that no earlier one has covered. Those that do not fit go before it. */
  begin(op: number): this {
    this.#at = this.#words.extend(INSTRUCTION_WORDS);
    for (let unit = 0, used = 0; unit < this.#needed.length; unit++) {
      if (this.#needed[unit] <= this.#awaited[unit]) continue;
      if (used === WAITS.length) return this.set(FIELDS.op, Op.wait).begin(op);
      this.#awaited[unit] = this.#needed[unit];
      this.set(WAITS[used][0], unit).set(WAITS[used++][1], this.#needed[unit]);
    }
    if (op >= Op.multiplyAdd && ++this.count === 2 ** COUNT_BITS)
      throw new FameError("too-large", "This program is longer than a unit can count. Split the matrices into blocks.");
    return this.set(FIELDS.op, op);
  }

  set(field: Field, value: number): this {
    setField(this.#words.data, this.#at, field, value);
    return this;
  }

  /** For `scalar` and `addend`, which each start at a word. */
  setWide(field: Field, value: bigint): this {
    if (value === 0n) return this;
    const at = this.#at + field[0] / 32;
    this.#words.data[at] = Number(BigInt.asUintN(32, value));
    this.#words.data[at + 1] |= Number(value >> 32n);
    return this;
  }

  /** Ends the stream with a halt that waits for the unit's own work. */
  finish(): Uint32Array {
    this.#needed[this.unit] = this.count;
    this.begin(Op.halt);
    return this.#words.view;
  }
}
