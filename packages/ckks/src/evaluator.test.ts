import { availableBackends, useBackend } from "@fame/math";
import { afterEach, describe, expect, test } from "vitest";
import {
  createParameters,
  decrypt,
  Evaluator,
  encode,
  encodeTransform,
  encrypt,
  generateEvaluationKeys,
  generateKeyPair,
  PAPER_SETS,
  serialize,
} from "./index.ts";
import { bitsRight, rotated, uniform } from "./testing/helpers.ts";

const STEPS = [1, 2, 3, -1, 4, -4, 5, 6, 7, 8, -8, 9, -7, 100];

function setUp(literal, rotations = STEPS) {
  const parameters = createParameters(literal, { allowInsecure: true });
  const { secretKey, publicKey } = generateKeyPair(parameters);
  const evaluator = new Evaluator(generateEvaluationKeys(secretKey, { rotations, conjugation: true }));
  const [x, y] = [1, 2].map((seed) => uniform(parameters.slots, seed));
  const [a, b] = [encrypt(encode(parameters, x), publicKey), encrypt(encode(parameters, y), secretKey)];
  return {
    parameters,
    secretKey,
    publicKey,
    evaluator,
    x,
    y,
    a,
    b,
    bits: (c, ...expected) => bitsRight(c, secretKey, ...expected),
  };
}

const applied = (diagonals, x) =>
  [...diagonals].reduce(
    (sum, [z, d]) => rotated(x, z).map((v, j) => sum[j] + d[j % d.length] * v),
    new Float64Array(x.length),
  );

afterEach(() => useBackend());

describe.each([
  [5, 1],
  [3, 2],
  [4, 2],
  [2, 3],
  [1, 5],
  [5, 3],
])("%i digits over %i special primes", (digits, k) => {
  const { parameters, evaluator, x, y, a, b, bits } = setUp({
    logN: 9,
    q: [50, 40, 40, 40, 40],
    p: new Array(k).fill(50),
    digits,
  });

  test("add, subtract, negate and scalars", () => {
    expect(
      bits(
        evaluator.add(a, b),
        x.map((v, j) => v + y[j]),
      ),
    ).toBeGreaterThan(29);
    expect(
      bits(
        evaluator.subtract(a, encode(parameters, y)),
        x.map((v, j) => v - y[j]),
      ),
    ).toBeGreaterThan(29);
    expect(
      bits(
        evaluator.negate(a),
        x.map((v) => -v),
      ),
    ).toBeGreaterThan(29);
    expect(
      bits(
        evaluator.multiplyScalar(a, -0.3),
        x.map((v) => -0.3 * v),
      ),
    ).toBeGreaterThan(29);
    expect(evaluator.multiplyScalar(a, 3).level).toBe(a.level);
  });

  test("products, rotations and conjugation at every level", () => {
    let [power, expected] = [a, x];
    while (power.level > 0) {
      const operand = power.level % 2 ? b : encode(parameters, y);
      power = evaluator.rotate(evaluator.conjugate(evaluator.rescale(evaluator.multiply(power, operand))), -1);
      expected = rotated(
        expected.map((v, j) => v * y[j]),
        -1,
      );
      expect(bits(power, expected)).toBeGreaterThan(25);
    }
    expect(
      bits(
        evaluator.add(evaluator.alignTo(a, power), power),
        expected.map((v, j) => v + x[j]),
      ),
    ).toBeGreaterThan(25);
  });

  test("one relinearisation serves a sum of products", () => {
    const sum = evaluator.subtract(evaluator.tensor(a, b), evaluator.tensor(b, b));
    const expected = x.map((v, j) => (v - y[j]) * y[j]);
    expect(bits(sum, expected)).toBeGreaterThan(28);
    expect(bits(evaluator.relinearize(sum), expected)).toBeGreaterThan(28);
    expect(
      bits(
        evaluator.subtract(evaluator.multiply(a, b), sum),
        y.map((v) => v * v),
      ),
    ).toBeGreaterThan(27);
  });

  test.each([4, 2, 1])("MO-HLT, its baby-step giant-step form and the plain HLT agree at level %i", (level) => {
    for (const offsets of [[0], [3], [-7, -4, -1, 0, 1, 2, 5, 9], [8, 9]]) {
      const diagonals = new Map(offsets.map((z) => [z, uniform(parameters.slots, z + 50)]));
      const whole = encodeTransform(parameters, diagonals, { level });
      const split = encodeTransform(parameters, diagonals, { level, split: { babySteps: 4 } });
      const results = [
        evaluator.transform(a, whole, "plain"),
        evaluator.transform(a, whole),
        evaluator.transform(a, split),
      ];
      for (const result of results) {
        expect(bits(result, applied(diagonals, x))).toBeGreaterThan(26);
        expect(bits(evaluator.subtract(result, results[0]), [])).toBeGreaterThan(26);
        expect([result.level, result.scale.toNumber()]).toEqual([level - 1, 2 ** 40]);
      }
    }
  });
});

describe("at N = 2^13", () => {
  const { parameters, publicKey, secretKey, evaluator, x, y, a, b, bits } = setUp({
    logN: 13,
    q: [47, 39, 39, 39],
    p: [50],
  });

  test("complex slots, conjugated", () => {
    const c = encrypt(encode(parameters, { real: x, imaginary: y }), publicKey);
    expect(
      bits(
        evaluator.conjugate(c),
        x,
        y.map((v) => -v),
      ),
    ).toBeGreaterThan(23);
  });

  test.each([1, 4, 64])("%i slots wrap on their own", (slots) => {
    const short = x.slice(0, slots);
    const c = encrypt(encode(parameters, short, { slots }), publicKey);
    const diagonals = new Map([0, 1].map((z) => [z, uniform(slots, z)]));
    expect(bits(evaluator.rotate(c, 3), rotated(short, 3))).toBeGreaterThan(24);
    expect(
      bits(evaluator.transform(c, encodeTransform(parameters, diagonals, { slots })), applied(diagonals, short)),
    ).toBeGreaterThan(23);
  });

  test("hoisted rotations", () => {
    const steps = [100, 0, -8, 1];
    for (const [i, c] of evaluator.rotateMany(a, steps).entries())
      expect(bits(c, rotated(x, steps[i]))).toBeGreaterThan(23);
  });

  test("every back end and thread count gives the same bytes", () => {
    const diagonals = new Map([-7, 0, 1, 6].map((z) => [z, uniform(z ? 4096 : 64, z)]));
    const results = availableBackends().flatMap((backend) =>
      [1, 2].map((threads) => {
        useBackend({ backend, threads });
        const moved = evaluator.transform(a, encodeTransform(parameters, diagonals, { split: { babySteps: 4 } }));
        return Buffer.from(serialize(evaluator.rescale(evaluator.multiply(moved, b)))).toString("base64");
      }),
    );
    expect(new Set(results).size).toBe(1);
  });

  test("refusals name the cause and the cure", () => {
    const other = generateKeyPair(parameters);
    const low = evaluator.dropTo(a, 0);
    const lowKeys = new Evaluator(generateEvaluationKeys(secretKey, { rotations: [{ step: 1, level: 1 }] }));
    expect(() => evaluator.add(a, encrypt(encode(parameters, x), other.publicKey))).toThrow(/Different keygens/);
    expect(() => decrypt(a, other.secretKey)).toThrow(/Different keygens/);
    expect(() => decrypt(a, publicKey)).toThrow(/secret key/);
    expect(() => evaluator.add(a, evaluator.multiply(a, b))).toThrow(/scales differ.*alignTo/);
    expect(() => evaluator.add(a, [1, 2])).toThrow(/encode/);
    expect(() => evaluator.rotate(a, 11)).toThrow(/rotation by 11.*rotations/);
    expect(() => lowKeys.rotate(a, 1)).toThrow(/only up to level 1/);
    expect(() => evaluator.rotate(evaluator.tensor(a, b), 1)).toThrow(/Relinearize/);
    expect(() => evaluator.rescale(low)).toThrow(/level 0/);
    expect(() => evaluator.multiply(low, low)).toThrow(/no room/);
    expect(bits(lowKeys.rotate(low, 1), rotated(x, 1))).toBeGreaterThan(23);
  });
});

test.each(["paper-a", "paper-b"])("%s multiplies and transforms", (name) => {
  const { parameters, evaluator, x, y, a, b, bits } = setUp(PAPER_SETS[name], [1]);
  const diagonals = new Map([
    [0, x],
    [1, y],
  ]);
  const product = evaluator.rescale(evaluator.multiply(a, b));
  const result = evaluator.transform(product, encodeTransform(parameters, diagonals, { level: product.level }));
  expect(
    bits(
      result,
      applied(
        diagonals,
        x.map((v, j) => v * y[j]),
      ),
    ),
  ).toBeGreaterThan(22);
});

test("hoisted rotations with more remainders than the cache holds", () => {
  const steps = [1, 2, 3];
  const { evaluator, x, a, bits } = setUp({ logN: 15, q: [50, 45, 45], p: new Array(8).fill(50), digits: 1 }, steps);
  for (const [i, c] of evaluator.rotateMany(a, steps).entries())
    expect(bits(c, rotated(x, steps[i]))).toBeGreaterThan(26);
});
