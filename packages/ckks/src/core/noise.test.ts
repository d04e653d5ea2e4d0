import { Batch, composeCentered, product, Store } from "@fame/math/internal";
import { describe, expect, test } from "vitest";
import {
  createParameters,
  decode,
  decrypt,
  Evaluator,
  encode,
  encrypt,
  generateEvaluationKeys,
  generateKeyPair,
} from "../index.ts";
import { secretOf } from "../keys/secret-key.ts";
import { variance } from "../testing/helpers.ts";
import { noiseModel } from "./noise.ts";
import { toScale } from "./scale.ts";

describe.each([
  [{ logN: 13, q: [47, 39, 39, 39], p: [50] }, 4096],
  [{ logN: 13, q: [45, 45, 45], p: [45] }, 4096],
  [{ logN: 14, q: [40, 40, 40, 40, 40, 40], p: [40, 40, 40] }, 4096],
])("%j", (literal, slots) => {
  const parameters = createParameters(literal);
  const { secretKey, publicKey } = generateKeyPair(parameters);
  const keys = generateEvaluationKeys(secretKey, { rotations: [1] });
  const model = noiseModel(parameters, slots);
  const zero = encode(parameters, [], { slots, scale: 2 ** 70 });
  const measured = (ciphertext) => {
    const { real, imaginary } = decode(decrypt({ ...ciphertext, scale: toScale(1) }, secretKey));
    return variance([...real, ...imaginary]);
  };
  const close = (found, expected) => expect(Math.abs(Math.log(found / expected))).toBeLessThan(0.25);

  test("the model gives the measured noise of each operation", () => {
    const quiet = encrypt(zero, secretKey);
    close(measured(encrypt(zero, publicKey)), model.fresh);
    close(measured(quiet), slots * 3.2 ** 2);
    close(measured(new Evaluator(keys).rescale(quiet)), model.rounding);
    close(measured(new Evaluator(keys).rotate(quiet, 1)), model.rounding + model.keySwitch(parameters.maxLevel));
  });

  test("the secret is ternary, and each key hides it behind a Gaussian error", () => {
    const { coefficients, limbs: s } = secretOf(secretKey);
    expect(variance(coefficients)).toBeCloseTo(2 / 3, 1);
    const [key] = keys.all;
    // At the first prime, which is outside the last digit, P * (b + a * s) is the error alone.
    const pairs = [[publicKey.b[0], publicKey.a[0]], key.at(0, key.b.length).slice(-2)];
    const errors = pairs.map(([b, a]) => {
      const [store, batch] = [new Store(), new Batch(parameters.ring)];
      const sum = store.copy(b);
      batch.task((k) => {
        k.products(0, [1, 1, 1], [sum], [a], [s[0]], true);
        k.combine(0, sum, store.of([product(parameters.p) % parameters.q[0], 0n]), [sum]);
      });
      return composeCentered(batch, [sum]);
    });
    for (const error of errors) close(variance(error), 3.2 ** 2);
    close(variance(errors[0].map((x, i) => x - errors[1][i])), 2 * 3.2 ** 2);
  });

  test("both parts of a ciphertext look uniform, and differ each time", () => {
    for (const key of [publicKey, secretKey]) {
      const [first, second] = [encrypt(zero, key), encrypt(zero, key)];
      for (const [i, [limb]] of first.parts.entries()) {
        const shares = Array.from(limb.words, (x) => Number(x) / Number(parameters.q[0]) - 0.5);
        expect(Math.abs(12 * variance(shares) - 1)).toBeLessThan(0.07);
        expect(limb.words[0]).not.toBe(second.parts[i][0].words[0]);
      }
    }
  });
});
