import { range } from "@fame/ckks/internal";
import type { Dimensions } from "@fame/math/internal";
import { NONE, StepKind, type Trace, type ValueId } from "./trace.ts";

/** Frames that a loop leaves free, so that the next operands can arrive while these are in use. */
const PREFETCH_FRAMES = 4;

export interface Rotation {
  readonly galois: number;
  /** key[2 * digit + half]; absent where the rotation is the source itself. */
  readonly key: readonly ValueId[] | undefined;
}

/**
 * Writes the kernels that sum products as steps modulo one prime. Arithmetic is exact, so the terms can go in the order
 * that keeps a block of sums in the scratchpad.
 *
 * NONE stands for zero, s is the automorphism of `galois`, and the lists of sums are updated in place.
 */
export class SumLowering {
  readonly #trace: Trace;
  readonly #prime: number;
  readonly #usableFrames: number;

  constructor(trace: Trace, prime: number, frameCount: number) {
    this.#trace = trace;
    this.#prime = prime;
    this.#usableFrames = frameCount - PREFETCH_FRAMES;
  }

  /** s(a) * b + c, where an absent b is `scalar`. Operands come from different banks, so a repeated one is copied. */
  multiplyAdd(a: ValueId, b: ValueId, c: ValueId, galois = 1, scalar = 1n, addend = 0n): ValueId {
    const copy = (value: ValueId): ValueId => this.#trace.addStep(StepKind.multiplyAdd, this.#prime, value, NONE, NONE);
    const factor = b !== NONE && b === a ? copy(b) : b;
    const term = c !== NONE && (c === a || c === b) ? copy(c) : c;
    return this.#trace.addStep(StepKind.multiplyAdd, this.#prime, a, factor, term, galois, scalar, addend);
  }

  /** sum + s(value). */
  add(sum: ValueId, value: ValueId, galois = 1): ValueId {
    if (value === NONE) return sum;
    return sum === NONE && galois === 1 ? value : this.multiplyAdd(value, NONE, sum, galois);
  }

  /** Adds the automorphism of the addends, and of the digits times a switching key, to a ciphertext's two halves. */
  keyProduct(
    sums: ValueId[],
    galois: number,
    addends: readonly ValueId[],
    digits: readonly ValueId[],
    key: readonly ValueId[],
  ): ValueId[] {
    for (const half of [0, 1]) sums[half] = this.add(sums[half], addends[half], galois);
    digits.forEach((digit, d) => {
      for (const half of [0, 1]) sums[half] = this.multiplyAdd(digit, key[2 * d + half], sums[half], galois);
    });
    return sums;
  }

  /**
   * Adds each rotation of the source, times its diagonals, to the sums of the giant steps. Where those do not all fit,
   * a few rotations are made at a time, so that each sum is fetched once for all of them.
   */
  transform(
    sums: ValueId[],
    source: readonly ValueId[],
    digits: readonly ValueId[],
    rotations: readonly Rotation[],
    diagonals: readonly ValueId[],
  ): void {
    const giants = range(0, sums.length / 2);
    const framesForSums = this.#usableFrames - digits.length - 1;
    const blockSize = sums.length + 2 <= framesForSums ? 1 : Math.max(1, Math.floor((framesForSums - 2) / 2));
    const used = range(0, rotations.length).filter((b) =>
      giants.some((giant) => diagonals[giant * rotations.length + b]),
    );
    for (let at = 0; at < used.length; at += blockSize) {
      const block = used.slice(at, at + blockSize).map((b) => {
        const { galois, key } = rotations[b];
        const halves = key ? this.keyProduct([NONE, NONE], galois, [source[0], NONE], digits, key) : source;
        return { b, halves };
      });
      for (const giant of giants) {
        for (const { b, halves } of block) {
          const diagonal = diagonals[giant * rotations.length + b];
          for (const half of [0, 1]) this.#addProduct(sums, 2 * giant + half, halves[half], diagonal);
        }
      }
      // The next block starts with the sums that this one used last, which are still on the chip.
      giants.reverse();
    }
  }

  /**
   * Adds the product of two grids, whose entries are polynomials in the secret key with `width` coefficients: 1, or 2
   * for a tensor.
   */
  gridProduct(
    sums: ValueId[],
    [m, k, n]: Dimensions,
    width: number,
    x: readonly ValueId[],
    y: readonly ValueId[],
  ): void {
    const parts = 2 * width - 1;
    const { rows, columns } = this.#largestBlock(m, n, width);
    const addTerm = (i: number, t: number, j: number): void => {
      for (let p = 0; p < width; p++) {
        for (let q = 0; q < width; q++)
          this.#addProduct(sums, (i * n + j) * parts + p + q, x[(i * k + t) * width + p], y[(t * n + j) * width + q]);
      }
    };
    for (let top = 0; top < m; top += rows) {
      for (let left = 0; left < n; left += columns) {
        const down = range(top, Math.min(m, top + rows));
        const across = range(left, Math.min(n, left + columns));
        const cells =
          rows >= columns
            ? down.flatMap((row) => across.map((column) => ({ row, column })))
            : across.flatMap((column) => down.map((row) => ({ row, column })));
        for (let t = 0; t < k; t++) {
          for (const { row, column } of cells) addTerm(row, t, column);
        }
      }
    }
  }

  /** The largest block of an m x n grid, as near to square as can be, whose sums and operands fit the scratchpad. */
  #largestBlock(m: number, n: number, width: number): { rows: number; columns: number } {
    const parts = 2 * width - 1;
    const fits = (rows: number, columns: number): boolean =>
      parts * rows * columns + width * (1 + Math.min(rows, columns)) <= this.#usableFrames;
    let rows = 1;
    let columns = 1;
    for (;;) {
      const canAddRow = rows < m && fits(rows + 1, columns);
      const canAddColumn = columns < n && fits(rows, columns + 1);
      if (canAddRow && (rows <= columns || !canAddColumn)) rows++;
      else if (canAddColumn) columns++;
      else return { rows, columns };
    }
  }

  #addProduct(sums: ValueId[], index: number, x: ValueId, y: ValueId): void {
    if (x !== NONE && y !== NONE) sums[index] = this.multiplyAdd(x, y, sums[index]);
  }
}
