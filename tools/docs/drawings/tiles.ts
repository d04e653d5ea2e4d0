import { type Box, COLOURS, drawing, EMPTY, heading, label, labelledBox, outline, rectangle } from "./svg.ts";

const TILE = 64;
const ROWS = 100;
const COLUMNS = 150;
const TILES_ACROSS = Math.ceil(COLUMNS / TILE);
const TILE_COUNT = Math.ceil(ROWS / TILE) * TILES_ACROSS;
const PIXELS_PER_ENTRY = 2;

/** The rows and columns of the matrix that fall in a tile. */
function filledPart(tile: number): { rows: number; cols: number } {
  const rows = Math.min(TILE, ROWS - TILE * Math.floor(tile / TILES_ACROSS));
  const cols = Math.min(TILE, COLUMNS - TILE * (tile % TILES_ACROSS));
  return { rows, cols };
}

function drawTile(tile: number): string[] {
  const side = TILE * PIXELS_PER_ENTRY;
  const x = 110 + side * (tile % TILES_ACROSS);
  const y = 70 + side * Math.floor(tile / TILES_ACROSS);
  const box = { x, y, width: side, height: side };
  const { rows, cols } = filledPart(tile);
  const entries = { x, y, width: cols * PIXELS_PER_ENTRY, height: rows * PIXELS_PER_ENTRY };
  const fill = COLOURS[tile === TILE_COUNT - 1 ? 1 : 0];
  return [rectangle(box, EMPTY), labelledBox(entries, fill, `tile ${tile}`), outline(box)];
}

/** One row of the last tile, as a run of slots. */
function drawSlotsOfRow(row: number, x: number): string[] {
  const { rows, cols } = filledPart(TILE_COUNT - 1);
  const box: Box = { x, y: 405, width: TILE * PIXELS_PER_ENTRY, height: 30 };
  const entries = rectangle({ ...box, width: cols * PIXELS_PER_ENTRY }, COLOURS[1]);
  const middle = x + box.width / 2;
  return [
    rectangle(box, EMPTY),
    ...(row < rows ? [entries] : []),
    outline(box),
    label({ x: middle, y: 393 }, `row ${row}`),
    label({ x: middle, y: 449 }, `slots ${TILE * row} to ${TILE * row + TILE - 1}`, 12),
  ];
}

/** A matrix as tiles, and its last tile in slots. */
export function drawTiles(): string {
  const last = filledPart(TILE_COUNT - 1);
  const swatch = (y: number, fill: string): string => rectangle({ x: 540, y, width: 130, height: 28 }, fill);
  return drawing("A matrix as tiles, and a tile in slots", 760, 475, [
    heading({ x: 20, y: 24 }, `A ${ROWS} x ${COLUMNS} matrix is ${TILE_COUNT} tiles of 64 x 64, one ciphertext each`),
    label({ x: 110 + (COLUMNS * PIXELS_PER_ENTRY) / 2, y: 56 }, `${COLUMNS} columns`),
    label({ x: 70, y: 70 + (ROWS * PIXELS_PER_ENTRY) / 2 }, `${ROWS} rows`),
    ...Array.from({ length: TILE_COUNT }, (_, tile) => drawTile(tile)).flat(),
    swatch(150, COLOURS[0]),
    label({ x: 605, y: 164 }, "entries"),
    swatch(184, COLOURS[1]),
    label({ x: 605, y: 198 }, `${last.rows} x ${last.cols} entries`),
    swatch(218, EMPTY),
    label({ x: 605, y: 232 }, "padding"),
    heading({ x: 20, y: 362 }, `Tile ${TILE_COUNT - 1} in its 4,096 slots: its entry (i, j) is in slot 64 i + j`),
    ...drawSlotsOfRow(0, 20),
    ...drawSlotsOfRow(1, 148),
    label({ x: 295, y: 420 }, "…"),
    ...drawSlotsOfRow(last.rows - 1, 314),
    ...drawSlotsOfRow(last.rows, 442),
    label({ x: 589, y: 420 }, "…"),
    ...drawSlotsOfRow(TILE - 1, 608),
  ]);
}
