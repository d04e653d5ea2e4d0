import type { Matrix, Size } from "../matrix.ts";

/** What a matrix is laid out as, under an algorithm that has more than one layout. */
export type Role = "left" | "right" | "result";

export const ROLES: readonly Role[] = ["left", "right", "result"];

/** Where a matrix's entries sit in the slots of its ciphertexts, which are called tiles. */
export interface Layout {
  readonly slots: number;
  tileCount(size: Size): number;
  holds(size: Size): boolean;
  /** The size with the padding that products carry along. */
  paddedSize(size: Size): Size;
  /** For each slot of a tile, the largest size that its exact value can have, where entries are at most 1. */
  slotLimits(size: Size, tile: number): Float64Array;
  /** Calls `visit` for each entry in a tile, with its slot and its row-major index. */
  forEachEntry(size: Size, tile: number, visit: (slot: number, index: number) => void): void;
}

export const TILE = 64;

/** The fewest slots that a plaintext can have without repeating. */
const FEWEST_SLOTS = 32;

export const slotsFor = (entries: number): number => 2 ** Math.ceil(Math.log2(Math.max(FEWEST_SLOTS, entries)));

export const tilesAcross = (side: number): number => Math.ceil(side / TILE);

/** How much of a side falls in tile number `index`. */
export const sideWithin = (side: number, index: number): number => Math.min(TILE, side - index * TILE);

/** A tile's slots: 1 where it has an entry, and `elsewhere` in the rest. */
export function onesAt(layout: Layout, size: Size, tile: number, elsewhere = 0): Float64Array {
  const slots = new Float64Array(layout.slots).fill(elsewhere);
  layout.forEachEntry(size, tile, (slot) => {
    slots[slot] = 1;
  });
  return slots;
}

/** A row-major grid of row-major 64 x 64 tiles, the same for left operands, right operands and results. */
export const tiled: Layout = {
  slots: TILE * TILE,
  tileCount: ({ rows, cols }) => tilesAcross(rows) * tilesAcross(cols),
  holds: () => true,
  paddedSize: ({ rows, cols }) => ({ rows: TILE * tilesAcross(rows), cols: TILE * tilesAcross(cols) }),
  // A row that was repeated also fills the rows of padding below it.
  slotLimits: (size, tile) => onesAt(tiled, { ...size, rows: size.rows > 1 ? tiled.paddedSize(size).rows : 1 }, tile),
  forEachEntry({ rows, cols }, tile, visit) {
    const [down, across] = [Math.floor(tile / tilesAcross(cols)), tile % tilesAcross(cols)];
    for (let i = 0; i < sideWithin(rows, down); i++) {
      const start = (down * TILE + i) * cols + across * TILE;
      for (let j = 0, width = sideWithin(cols, across); j < width; j++) visit(i * TILE + j, start + j);
    }
  },
};

/** One ciphertext, column-major, with no padding between columns. */
export function tight(slots: number): Layout {
  return {
    slots,
    paddedSize: (size) => size,
    slotLimits(size, tile) {
      return onesAt(this, size, tile);
    },
    tileCount: () => 1,
    holds: ({ rows, cols }) => rows * cols <= slots,
    forEachEntry({ rows, cols }, _, visit) {
      for (let i = 0; i < rows; i++) for (let j = 0; j < cols; j++) visit(i + j * rows, i * cols + j);
    },
  };
}

/** One tile's slots, over `magnitude`. Slots with no entry are zero. */
export function pack(layout: Layout, matrix: Matrix, tile: number, magnitude = 1): Float64Array {
  const slots = new Float64Array(layout.slots);
  layout.forEachEntry(matrix, tile, (slot, index) => {
    slots[slot] = matrix.data[index] / magnitude;
  });
  return slots;
}

export function unpackInto(matrix: Matrix, layout: Layout, tile: number, slots: Float64Array, magnitude = 1): void {
  layout.forEachEntry(matrix, tile, (slot, index) => {
    matrix.data[index] = slots[slot] * magnitude;
  });
}
