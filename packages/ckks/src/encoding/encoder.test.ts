import { Batch, composeCentered } from "@fame/math/internal";
import { expect, test } from "vitest";
import { createParameters, decode, encode } from "../index.ts";
import { uniform } from "../testing/helpers.ts";

const parameters = createParameters({ logN: 8, q: [50, 50, 50], p: [50] }, { allowInsecure: true });

test.each([128, 64, 8])("with %i slots, slot j is the polynomial at the 5^j-th power of the root", (slots) => {
  const [real, imaginary] = [uniform(slots, 1), uniform(slots, 2)];
  const coefficients = composeCentered(
    new Batch(parameters.ring),
    encode(parameters, { real, imaginary }, { slots, scale: 2 ** 40 }).limbs,
  );
  for (let j = 0, power = 1; j < parameters.slots; j++, power = (5 * power) % 512) {
    const at = (wave) =>
      coefficients.reduce((sum, c, k) => sum + c * wave((Math.PI * ((k * power) % 512)) / 256), 0) / 2 ** 40;
    expect(at(Math.cos)).toBeCloseTo(real[j % slots], 9);
    expect(at(Math.sin)).toBeCloseTo(imaginary[j % slots], 9);
  }
});

test.each([
  [2 ** 30, 24],
  [3n ** 30n, 41],
  [2 ** 120, 47],
])("a scale of %s keeps %i bits", (scale, bits) => {
  const values = uniform(100, 3);
  const { real } = decode(encode(parameters, values, { scale }));
  expect(Math.max(...real.map((x, j) => Math.abs(x - (values[j] ?? 0))))).toBeLessThan(2 ** -bits);
});

test("refuses what it cannot hold", () => {
  expect(() => encode(parameters, [1, Number.NaN])).toThrow(/Value 1 is not a finite/);
  expect(() => encode(parameters, new Float64Array(129))).toThrow(/at most 128/);
  expect(() => encode(parameters, [1], { level: 0 })).toThrow(/do not fit/);
  expect(() => encode(parameters, [1], { slots: 3 })).toThrow(/power of two/);
  expect(() => encode(parameters, [1], { scale: -1 })).toThrow(/at least 1/);
});
