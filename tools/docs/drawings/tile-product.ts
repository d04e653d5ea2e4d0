import { COLOURS, drawing, EMPTY, heading, label, labelledBox, outline, type Point } from "./svg.ts";

// The tile product, with a side of 4 in place of 64.

export const SIDE = 4;
const HALF = SIDE / 2;
export const SHIFTS: readonly number[] = [0, 1, -2, -1];

export interface Entry {
  readonly matrix: "A" | "B";
  readonly row: number;
  readonly column: number;
}

/** The entries in a slot: its real part, and then its imaginary part. A slot of zero has none. */
export type Slot = readonly Entry[];

function tileOf(slotAt: (row: number, column: number) => Slot): Slot[] {
  return Array.from({ length: SIDE * SIDE }, (_, slot) => slotAt(Math.floor(slot / SIDE), slot % SIDE));
}

function rotate(tile: readonly Slot[], step: number): Slot[] {
  return tile.map((_, slot) => tile[(slot + step + tile.length) % tile.length]);
}

const innerIndices = (start: number): number[] => [start % SIDE, (start + HALF) % SIDE];
const skewedA = tileOf((row, c) => innerIndices(row + c).map((column) => ({ matrix: "A", row, column })));
const skewedB = tileOf((y, column) => innerIndices(y + column).map((row) => ({ matrix: "B", row, column })));

/** The two tiles that are multiplied slot by slot for one shift. */
export function termFor(shift: number): { left: Slot[]; right: Slot[] } {
  const takesShift = (column: number): boolean => (column < HALF ? shift >= 0 : shift < 0);
  const halfOfB = skewedB.map((entries, slot) => (takesShift(slot % SIDE) ? entries : []));
  return { left: rotate(skewedA, shift), right: rotate(halfOfB, SIDE * shift) };
}

const CELL = 40;
const columnAt = (index: number): number => 20 + 190 * index;
/** The slot of C[1][0], which the page follows. */
const FOLLOWED_SLOT = SIDE;

function drawSlot(entries: Slot, { x, y }: Point): string[] {
  if (entries.length === 0) return [labelledBox({ x, y, width: CELL, height: CELL }, EMPTY, "0", 12)];
  const height = CELL / entries.length;
  return entries.map(({ matrix, row, column }, part) => {
    const fill = COLOURS[matrix === "A" ? column : row];
    return labelledBox({ x, y: y + part * height, width: CELL, height }, fill, `${matrix}${row}${column}`, 12);
  });
}

function drawTile(tile: readonly Slot[], corner: Point, caption: string, markedSlot?: number): string[] {
  const slots = tile.flatMap((entries, slot) => {
    const at = { x: corner.x + CELL * (slot % SIDE), y: corner.y + CELL * Math.floor(slot / SIDE) };
    return [...drawSlot(entries, at), outline({ ...at, width: CELL, height: CELL }, 0.5)];
  });
  const shapes = [label({ x: corner.x + HALF * CELL, y: corner.y - 13 }, caption), ...slots];
  if (markedSlot === undefined) return shapes;
  const x = corner.x + CELL * (markedSlot % SIDE);
  const y = corner.y + CELL * Math.floor(markedSlot / SIDE);
  return [...shapes, outline({ x, y, width: CELL, height: CELL }, 3)];
}

function drawTerm(shift: number, index: number): string[] {
  const { left, right } = termFor(shift);
  const x = columnAt(index);
  const marked = shift >= 0 ? FOLLOWED_SLOT : undefined;
  const distance = Math.abs(shift);
  const across = shift === 0 ? "" : `, ${distance} ${shift > 0 ? "left" : "right"}`;
  const along = shift === 0 ? "" : `, ${distance} ${shift > 0 ? "up" : "down"}`;
  return [
    ...drawTile(left, { x, y: 300 }, `z = ${shift}:  a${across}`, marked),
    label({ x: x + HALF * CELL, y: 476 }, "×", 20),
    ...drawTile(right, { x, y: 515 }, `${shift >= 0 ? "left" : "right"} half of b${along}`, marked),
    ...(index > 0 ? [label({ x: x - 15, y: 476 }, "+", 22)] : []),
  ];
}

/** The skews and the shifts of one tile product. */
export function drawTileProduct(): string {
  const plain = (matrix: Entry["matrix"]): Slot[] => tileOf((row, column) => [{ matrix, row, column }]);
  return drawing("The tile product, at side 4", 770, 725, [
    heading({ x: 20, y: 24 }, "1. Skew. A slot then holds two entries: the real part above, the imaginary part below"),
    ...drawTile(plain("A"), { x: columnAt(0), y: 65 }, "A"),
    label({ x: columnAt(1) - 15, y: 145 }, "→", 20),
    ...drawTile(skewedA, { x: columnAt(1), y: 65 }, "a: row i moves i left"),
    ...drawTile(plain("B"), { x: columnAt(2), y: 65 }, "B"),
    label({ x: columnAt(3) - 15, y: 145 }, "→", 20),
    ...drawTile(skewedB, { x: columnAt(3), y: 65 }, "b: column j moves j up"),
    heading({ x: 20, y: 258 }, "2. Shift, multiply slot by slot, and add. The colours always match, or meet a zero"),
    ...SHIFTS.flatMap(drawTerm),
    heading({ x: 20, y: 702 }, "3. Take the real part. Marked: C10 = A11 B10 + A13 B30 + A12 B20 + A10 B00"),
  ]);
}
