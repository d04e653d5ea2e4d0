import fc from "fast-check";
import { expect, test } from "vitest";
import { matrixChunks } from "../../../packages/hemm/src/matrix-files/write.ts";
import { present } from "./result.ts";

const matrix = (rows, cols, ...values) => ({ rows, cols, data: Float64Array.from(values) });

test("the digits are those that the command writes, at any size", async () => {
  const values = fc.array(fc.double({ min: -1e12, max: 1e12, noNaN: true }), { minLength: 4, maxLength: 4 });
  const [digits, exponents] = [
    fc.integer({ min: 1001, max: 9999 }),
    fc.oneof(fc.integer({ min: -20, max: 5 }), fc.integer({ min: -280, max: 280 })),
  ];
  await fc.assert(
    fc.asyncProperty(values, digits, exponents, async (multiples, digit, exponent) => {
      const errorBound = Number(`${digit}e${exponent}`);
      const decrypted = { ...matrix(2, 2, ...multiples.map((x) => x * errorBound)), errorBound };
      const written = Buffer.concat([...(await matrixChunks(decrypted, { format: "csv", errorBound }))]).toString();
      const { csv, corner } = present(decrypted);
      expect(await csv.text()).toBe(written);
      expect(corner.flat().map(Number)).toEqual(written.trim().split(/[,\n]/).map(Number));
    }),
    { numRuns: 500 },
  );
});

test("each entry is rounded by its own bound", async () => {
  const errorBounds = Float64Array.of(1.5e-3, 150);
  const result = present({ ...matrix(1, 2, 200.00021, 2600000031), errorBound: 150, errorBounds, warnings: [] });
  expect(result).toMatchObject({ corner: [["200.000", "2600000000"]], unit: 100, finestUnit: 1e-3 });
  expect(await result.csv.text()).toBe("200,2600000000\n");
});

test("the error is against the factors' product, where they give this shape", () => {
  const decrypted = { ...matrix(1, 2, 13, 16.25), errorBound: 20, warnings: [] };
  const [a, b] = [matrix(1, 2, 1, 2), matrix(2, 2, 3, 4, 5, 6)];
  expect(present(decrypted, a, b)).toMatchObject({ error: 0.25 });
  expect(present(decrypted, b, b).error).toBeUndefined();
});
