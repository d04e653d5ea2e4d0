import type { Layout } from "../layout.ts";
import { tileLayout } from "../tiles/layout.ts";

/** As many as a tile has, so that entries can move between the two layouts. */
export const SLOTS = tileLayout.slots;

export const ciphertextsFor = (length: number): number => Math.ceil(length / SLOTS);

/** After how many slots a vector repeats: its length rounded up to a power of two, or all of them. */
export const periodOf = (length: number): number => Math.min(SLOTS, 2 ** Math.ceil(Math.log2(length)));

/**
 * One row, with its entries in order. A short one is padded to its period and repeated through the slots, so that a
 * rotation wraps round within it. A column is stored as its transpose.
 */
export const vectorLayout: Layout = {
  slots: SLOTS,
  holds: ({ rows }) => rows === 1,
  ciphertextCount: ({ cols }) => ciphertextsFor(cols),
  paddedSize: ({ cols }) => ({ rows: 1, cols: periodOf(cols) * ciphertextsFor(cols) }),
  forEachEntry({ cols }, ciphertext, visit) {
    const first = ciphertext * SLOTS;
    const count = Math.min(SLOTS, cols - first);
    for (let copy = 0; copy < SLOTS; copy += periodOf(cols)) {
      for (let i = 0; i < count; i++) visit(copy + i, first + i);
    }
  },
  locate: (_, index) => index,
};
