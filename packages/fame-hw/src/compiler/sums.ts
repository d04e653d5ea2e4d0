import { range } from "@fame/ckks/internal";
import type { Dimensions } from "@fame/math/internal";
import { Kind, NONE, type Trace, type ValueId } from "./trace.ts";

/** Slots that a loop leaves free, so that the next operands can arrive while these are in use. */
const PREFETCH_SLOTS = 4;

export interface Rotation {
  readonly galois: number;
  /** key[2 * digit + half]; absent where the rotation is the source itself. */
  readonly key: readonly ValueId[] | undefined;
}

/**
 * The kernels that sum products, as steps modulo one prime. Arithmetic is exact, so the order of the terms is free, and
 * is chosen to keep a block of sums in a scratchpad of `slots` limbs. NONE stands for zero. Sums are updated in place.
 */
export class Sums {
  readonly #trace: Trace;
  readonly #prime: number;
  readonly #room: number;

  constructor(trace: Trace, prime: number, slots: number) {
    this.#trace = trace;
    this.#prime = prime;
    this.#room = slots - PREFETCH_SLOTS;
  }

  /** s(a) * b + c, where an absent b is `scalar`. Operands come from different banks, so a repeated one is copied. */
  multiplyAdd(a: ValueId, b: ValueId, c: ValueId, galois = 1, scalar = 1n, addend = 0n): ValueId {
    const copy = (value: ValueId): ValueId => this.#trace.step(Kind.multiplyAdd, this.#prime, value, NONE, NONE);
    const factor = b !== NONE && b === a ? copy(b) : b;
    const term = c !== NONE && (c === a || c === b) ? copy(c) : c;
    return this.#trace.step(Kind.multiplyAdd, this.#prime, a, factor, term, galois, scalar, addend);
  }

  /** sum + s(value). */
  plus(sum: ValueId, value: ValueId, galois = 1): ValueId {
    if (value === NONE) return sum;
    return sum === NONE && galois === 1 ? value : this.multiplyAdd(value, NONE, sum, galois);
  }

  keyProduct(
    sums: ValueId[],
    galois: number,
    addends: readonly ValueId[],
    digits: readonly ValueId[],
    key: readonly ValueId[],
  ): ValueId[] {
    for (const half of [0, 1]) sums[half] = this.plus(sums[half], addends[half], galois);
    digits.forEach((digit, d) => {
      for (const half of [0, 1]) sums[half] = this.multiplyAdd(digit, key[2 * d + half], sums[half], galois);
    });
    return sums;
  }

  /** With more sums than fit, a few rotations are made at a time, so that each sum is fetched once for all of them. */
  transform(
    sums: ValueId[],
    source: readonly ValueId[],
    digits: readonly ValueId[],
    rotations: readonly Rotation[],
    diagonals: readonly ValueId[],
  ): void {
    const giants = range(0, sums.length / 2);
    const room = this.#room - digits.length - 1;
    const size = sums.length + 2 <= room ? 1 : Math.max(1, Math.floor((room - 2) / 2));
    const used = range(0, rotations.length).filter((b) => giants.some((g) => diagonals[g * rotations.length + b]));
    for (let at = 0; at < used.length; at += size) {
      const block = used.slice(at, at + size).map((b) => {
        const { galois, key } = rotations[b];
        return { b, halves: key ? this.keyProduct([NONE, NONE], galois, [source[0], NONE], digits, key) : source };
      });
      for (const g of giants) {
        for (const { b, halves } of block) {
          const diagonal = diagonals[g * rotations.length + b];
          for (const half of [0, 1]) this.#addProduct(sums, 2 * g + half, halves[half], diagonal);
        }
      }
      giants.reverse();
    }
  }

  /** A grid product whose entries are polynomials in the secret key, of `width` coefficients: 1, or 2 for a tensor. */
  grid(sums: ValueId[], [m, k, n]: Dimensions, width: number, x: readonly ValueId[], y: readonly ValueId[]): void {
    const parts = 2 * width - 1;
    const fits = (rows: number, columns: number): boolean =>
      parts * rows * columns + width * (1 + Math.min(rows, columns)) <= this.#room;
    let [rows, columns] = [1, 1];
    for (;;) {
      const [taller, wider] = [rows < m && fits(rows + 1, columns), columns < n && fits(rows, columns + 1)];
      if (taller && (rows <= columns || !wider)) rows++;
      else if (wider) columns++;
      else break;
    }
    const entry = (i: number, t: number, j: number): void => {
      for (let p = 0; p < width; p++) {
        for (let q = 0; q < width; q++)
          this.#addProduct(sums, (i * n + j) * parts + p + q, x[(i * k + t) * width + p], y[(t * n + j) * width + q]);
      }
    };
    for (let top = 0; top < m; top += rows) {
      for (let left = 0; left < n; left += columns) {
        const [down, across] = [range(top, Math.min(m, top + rows)), range(left, Math.min(n, left + columns))];
        const cells =
          rows >= columns
            ? down.flatMap((i) => across.map((j) => [i, j]))
            : across.flatMap((j) => down.map((i) => [i, j]));
        for (let t = 0; t < k; t++) for (const [i, j] of cells) entry(i, t, j);
      }
    }
  }

  #addProduct(sums: ValueId[], index: number, x: ValueId, y: ValueId): void {
    if (x !== NONE && y !== NONE) sums[index] = this.multiplyAdd(x, y, sums[index]);
  }
}
