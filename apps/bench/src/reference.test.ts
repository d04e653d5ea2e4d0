import { expect, test } from "vitest";
import { checkProduct, largestError } from "./reference.ts";

const matrix = (rows, cols, ...data) => ({ rows, cols, data: Float64Array.from(data) });
const a = matrix(2, 3, 1, 2, 3, 4, 5, 6);
const b = matrix(3, 2, 7, 8, 9, 10, 11, 12);

test("every entry counts", () => {
  expect(largestError(a, b, matrix(2, 2, 58, 64, 139, 154))).toBe(0);
  expect(largestError(a, b, matrix(2, 2, 58, 64.25, 139, 153.5))).toBe(0.5);
  expect(largestError(a, b, matrix(2, 2, Number.NaN, 64, 139, 154))).toBeNaN();
  expect(() => largestError(a, b, a)).toThrow("2 x 2, not 2 x 3");
});

test("a product outside its bound, or with no bound to speak of, is refused", () => {
  expect(() => checkProduct({ maxError: 1e-5 })).not.toThrow();
  const bounds = [1e-6, Number.NaN, Number.POSITIVE_INFINITY].map((errorBound) => ({ maxError: 1e-5, errorBound }));
  for (const report of [{ maxError: 0.5 }, { maxError: null }, ...bounds])
    expect(() => checkProduct(report)).toThrow("The product is wrong");
});
