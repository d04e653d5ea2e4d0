import { TILE } from "./layout.ts";

// Every rotation of a tile is a small multiple of one of three steps, which is why one set of keys serves all shapes.

/** One column to the right. */
export const RIGHT = 1;
/** One row down. Rows wrap round by themselves; columns run over into the next row. */
export const DOWN = TILE;
/** One row down and one column to the left. */
export const ANTIDIAGONAL = DOWN - RIGHT;

/** There are keys for 1 to 16 steps right and down, and for 16 steps back. */
export const BABY_STEPS = 16;
