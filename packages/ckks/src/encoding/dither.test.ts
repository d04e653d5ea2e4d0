import { expect, test } from "vitest";
import { Dither, roundCoefficients } from "./dither.ts";

function errorsOf(value, name, index, length = 2 ** 15) {
  const coefficients = new Float64Array(length).fill(value);
  roundCoefficients(coefficients, { dither: new Dither(name), index });
  expect(coefficients.every(Number.isInteger)).toBe(true);
  return coefficients.map((x) => x - value);
}

const meanProduct = (a, b) => a.reduce((sum, x, k) => sum + x * b[k], 0) / a.length;

test.each([0, 0.01, 0.25, 0.5, -7.49, 2 ** 39 + 0.75])("rounding %d errs with mean 0 and variance 1/4", (value) => {
  const errors = errorsOf(value, "a", 0);
  expect(
    Math.abs(
      meanProduct(
        errors,
        errors.map(() => 1),
      ),
    ),
  ).toBeLessThan(0.012);
  expect(Math.abs(meanProduct(errors, errors) - 1 / 4)).toBeLessThan(0.012);
});

test("errors under another name or index are unrelated", () => {
  const errors = errorsOf(0.3, "a", 0);
  for (const other of [errorsOf(0.3, "b", 0), errorsOf(0.3, "a", 1)])
    expect(Math.abs(meanProduct(errors, other))).toBeLessThan(0.006);
});

test("a plaintext's words do not depend on what was drawn before", () => {
  const used = new Dither("a");
  const seen = new Set();
  for (const [index, length] of [
    [70, 128],
    [1, 128],
    [1, 64],
    [0, 2 ** 14],
    [69, 128],
  ]) {
    const words = [...used.wordsFor(index, length)];
    expect(words).toEqual([...new Dither("a").wordsFor(index, length)]);
    seen.add(words[0]);
  }
  expect(seen.size).toBe(5);
});
