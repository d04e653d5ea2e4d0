import type { copyWords } from "#platform";
import type { Ring } from "../../../arithmetic/ring.ts";
import type { CommandBuffer } from "../../../kernel/commands.ts";
import { Command } from "./command-reader.ts";
import type { Kernels } from "./kernels.ts";

/** The most words of one limb that a word-by-word kernel takes at a time. */
export const LONGEST_RANGE = 2048;

const PAGE_BYTES = 2 ** 16;
const LINE_BYTES = 64;
/** The kernels are compiled on the promise that the first kilobyte is unused. Address 0 means absent. */
const RESERVED_BYTES = 1024;

/**
 * One thread's kernels and their memory, for one ring. Tables and task scratch stay at the bottom. Above them is a
 * stack, onto which the current command's operands are copied from their slabs, a range of words at a time.
 */
export class Workspace {
  readonly ring: Ring;
  readonly kernels: Kernels;
  readonly command = new Command();
  /** LONGEST_RANGE zero words. */
  readonly zeros: number;
  /** The top of the stack. Setting it back to an earlier value frees what was taken since. */
  top = RESERVED_BYTES;
  /** Replaced whenever the memory grows, so never held across `take`. */
  words = new BigUint64Array(0);
  addresses = new Uint32Array(0);
  #bottom = RESERVED_BYTES;
  #slabs: readonly BigUint64Array[] = [];
  #scratch = 0;
  #scratchWords = 0;
  #prime = -1;
  #reversal = 0;
  readonly #copy: typeof copyWords;
  readonly #twiddles: number[] = [];

  constructor(module: WebAssembly.Module, ring: Ring, copy: typeof copyWords) {
    this.#copy = copy;
    this.ring = ring;
    this.kernels = new WebAssembly.Instance(module).exports as unknown as Kernels;
    this.zeros = this.#keep(8 * LONGEST_RANGE);
  }

  attach({ slabs, scratchWords }: CommandBuffer): void {
    if (scratchWords > this.#scratchWords) {
      // The old scratch is lost, so doubling bounds the waste.
      const words = Math.max(scratchWords, 2 * this.#scratchWords);
      this.#scratch = this.#keep(8 * words);
      this.#scratchWords = words;
    }
    this.#slabs = slabs;
  }

  /** Lets the collector have the slabs. */
  detach(): void {
    this.#slabs = [];
  }

  /** Moves to a command and selects its prime. */
  begin(code: Uint32Array, at: number): void {
    this.command.moveTo(code, at);
    if (this.command.prime !== this.#prime) {
      this.#prime = this.command.prime;
      this.kernels.setModulus(this.ring.primes[this.#prime]);
    }
  }

  clear(): void {
    this.top = this.#bottom;
  }

  /** The current prime's table. Ask while the stack is empty. */
  twiddles(): number {
    if (!this.#twiddles[this.#prime]) {
      const table = this.#keep(this.kernels.twiddleBytes(this.ring.n));
      this.kernels.buildTwiddles(table, this.ring.n, this.ring.roots[this.#prime]);
      this.#twiddles[this.#prime] = table;
    }
    return this.#twiddles[this.#prime];
  }

  /** The bit-reversal table. Ask while the stack is empty. */
  reversal(): number {
    if (!this.#reversal) {
      this.#reversal = this.#keep(4 * this.ring.n);
      this.kernels.buildReversal(this.#reversal, this.ring.n);
    }
    return this.#reversal;
  }

  /** Room on the stack. The spare cache line keeps word i of different operands in different cache sets. */
  take(bytes: number): number {
    const address = this.top;
    const top = address + (Math.ceil(bytes / LINE_BYTES) + 1) * LINE_BYTES;
    if (top > 8 * this.words.length) {
      const { memory } = this.kernels;
      memory.grow(Math.max(0, Math.ceil((top + PAGE_BYTES * 4 - memory.buffer.byteLength) / PAGE_BYTES)));
      this.words = new BigUint64Array(memory.buffer);
      this.addresses = new Uint32Array(memory.buffer);
    }
    this.top = top;
    return address;
  }

  /** The address of words [from, from + count) of an operand, with their contents. */
  read(operand: number, from: number, count: number): number {
    const address = this.place(operand, from, count);
    const slab = this.command.slab(operand);
    if (slab > 0)
      this.#copy(this.words, address / 8, this.#slabs[slab - 1], this.command.offset(operand) + from, count);
    return address;
  }

  /** As `read`, where an absent operand is zero. */
  readOptional(operand: number, from: number, count: number): number {
    return this.command.length(operand) > 0 ? this.read(operand, from, count) : this.zeros;
  }

  /** Where a kernel should put those words. Follow with `write`. */
  place(operand: number, from: number, count: number): number {
    if (this.command.slab(operand) > 0) return this.take(8 * count);
    return this.#scratch + 8 * (this.command.offset(operand) + from);
  }

  /** Completes an output whose address came from `read` or `place`. */
  write(operand: number, from: number, count: number, address: number): void {
    const slab = this.command.slab(operand);
    if (slab > 0)
      this.#copy(this.#slabs[slab - 1], this.command.offset(operand) + from, this.words, address / 8, count);
  }

  #keep(bytes: number): number {
    this.clear();
    const address = this.take(bytes);
    this.#bottom = this.top;
    return address;
  }
}
