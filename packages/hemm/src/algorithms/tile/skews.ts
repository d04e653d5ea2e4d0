import { range } from "@fame/ckks/internal";
import { LinearMap } from "../../program/linear-map.ts";
import { TILE } from "../layout.ts";
import { BABY_STEPS, DOWN, RIGHT, SLOTS } from "./directions.ts";

/**
 * The loop for one tile of the inner dimension. With L its length rounded up to a power of two, and H = L / 2,
 *
 *     a(i, c) = A[i][(i + c) mod L] + i A[i][(i + c + H) mod L]
 *     b(y, j) = B[(y + j) mod L][j] - i B[(y + j + H) mod L][j]
 *     C[i][j] = the real part of the sum, over any H consecutive shifts z, of a(i, j + z) b(i + z, j).
 *
 * A rotation supplies a(i, j + z) only while 0 <= j + z < 64. So the left columns take shifts from 0 up and the right
 * columns take negative ones, and b is cut into those two halves by its own masks. The loop then needs no mask at all.
 */
export class Loop {
  readonly length: number;
  readonly half: number;
  /** The first column that takes negative shifts. */
  readonly #boundary: number;
  readonly #rows: number;
  readonly #columns: number;

  /** `rows` and `columns` are the most that any output tile has. */
  constructor(rows: number, length: number, columns: number) {
    this.length = length;
    this.half = 2 ** Math.max(0, Math.ceil(Math.log2(length)) - 1);
    this.#boundary = columns + this.half - 1 <= TILE ? TILE : TILE / 2;
    this.#rows = rows;
    this.#columns = columns;
  }

  /** The shifts for each half of a right tile of some width. Each list starts at a multiple of 16. */
  shifts(width: number = this.#columns): number[][] {
    const starts = width > this.#boundary ? [0, -Math.max(BABY_STEPS, this.half)] : [0];
    return starts.map((start) => range(start, start + this.half));
  }

  /** From a left tile to a. It zeroes the tile's padding. */
  sigma(height: number): LinearMap {
    const { length, half } = this;
    const width = Math.min(TILE, this.#columns + half - 1);
    const options = { slots: SLOTS, split: { babySteps: BABY_STEPS, stride: RIGHT } };
    return LinearMap.of(`tile sigma ${height} ${length} ${width}`, options, (put) => {
      for (let i = 0; i < height; i++) {
        for (let c = 0; c < width; c++) {
          const [near, far] = [(i + c) % (2 * half), (i + c + half) % (2 * half)];
          if (near < length) put(i * TILE + c, i * TILE + near, 1, 0);
          if (far < length) put(i * TILE + c, i * TILE + far, 0, 1);
        }
      }
    });
  }

  /**
   * From a right tile to each half of b. At full length every row is kept, padding included, which meets zeros in a.
   * The masks then depend on the column alone, and such masks are 64 times smaller.
   */
  taus(width: number): LinearMap[] {
    const { half } = this;
    const [length, height] = 2 * half === TILE ? [TILE, TILE] : [this.length, Math.min(TILE, this.#rows + half - 1)];
    const options = { slots: SLOTS, split: { babySteps: BABY_STEPS, stride: DOWN } };
    return this.shifts(width).map(([start], which) => {
      const [from, to] = which === 0 ? [0, Math.min(width, this.#boundary)] : [this.#boundary, width];
      return LinearMap.of(`tile tau ${length} ${start} ${height} ${from} ${to}`, options, (put) => {
        for (const y of range(start, start + height).map((row) => row & (TILE - 1))) {
          for (let j = from; j < to; j++) {
            const [near, far] = [(y + j) % (2 * half), (y + j + half) % (2 * half)];
            if (near < length) put(y * TILE + j, near * TILE + j, 1, 0);
            if (far < length) put(y * TILE + j, far * TILE + j, 0, -1);
          }
        }
      });
    });
  }
}
