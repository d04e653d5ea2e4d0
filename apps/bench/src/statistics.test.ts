import { expect, test } from "vitest";
import { summarise } from "./statistics.ts";

test("sorts by value, and interpolates between samples", () => {
  expect(summarise([100, 9, 20, 1])).toEqual({
    count: 4,
    min: 1,
    lowerQuartile: 7,
    median: 14.5,
    upperQuartile: 40,
    max: 100,
  });
  expect(summarise([3, 1000, 2]).median).toBe(3);
});

test("takes one sample, and refuses none", () => {
  expect(summarise([5])).toMatchObject({ min: 5, median: 5, max: 5 });
  expect(() => summarise([])).toThrow("at least one sample");
});
