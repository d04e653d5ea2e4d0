import { expect, test } from "vitest";
import { drawTileProduct, SHIFTS, SIDE, termFor } from "./tile-product.ts";
import { drawTiles } from "./tiles.ts";

// After changing a drawing, write its file with `npx vitest run tools/docs/drawings --update`.
test.for([
  { name: "tiles", draw: drawTiles },
  { name: "tile-product", draw: drawTileProduct },
])("$name.svg is what its source draws", async ({ name, draw }) => {
  await expect(draw()).toMatchFileSnapshot(`../../../docs/drawings/${name}.svg`);
});

test("the drawn terms are those of the matrix product, each once", () => {
  const nameOf = ({ matrix, row, column }) => `${matrix}${row}${column}`;
  const terms = SHIFTS.map(termFor);
  for (let slot = 0; slot < SIDE * SIDE; slot++) {
    const drawn = terms.flatMap(({ left, right }) =>
      right[slot].map((entry, part) => `${nameOf(left[slot][part])} ${nameOf(entry)}`),
    );
    const expected = Array.from({ length: SIDE }, (_, k) => `A${Math.floor(slot / SIDE)}${k} B${k}${slot % SIDE}`);
    expect(drawn.sort()).toEqual(expected);
  }
});
