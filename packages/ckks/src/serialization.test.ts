import { inspect } from "node:util";
import { expect, test } from "vitest";
import {
  createParameters,
  deserialize,
  Evaluator,
  encode,
  encrypt,
  generateEvaluationKeys,
  generateKeyPair,
  serialize,
} from "./index.ts";
import { bitsRight, rotated, uniform } from "./testing/helpers.ts";

const options = { allowInsecure: true };
const parameters = createParameters({ logN: 7, q: [60, 30, 41], p: [60] }, options);
const { secretKey, publicKey } = generateKeyPair(parameters);
const reloaded = (item, kind) => deserialize(serialize(item), kind, options);

test("keys and ciphertexts work after a round trip", () => {
  const x = uniform(64, 1);
  const evaluator = new Evaluator(
    reloaded(generateEvaluationKeys(secretKey, { rotations: [{ step: 3, level: 1 }] }), "evaluation-key"),
  );
  const a = reloaded(encrypt(encode(parameters, x), reloaded(publicKey, "public-key")), "ciphertext");
  const square = reloaded(
    evaluator.rescale(evaluator.relinearize(reloaded(evaluator.tensor(a, a), "ciphertext"))),
    "ciphertext",
  );
  expect(
    bitsRight(
      evaluator.rotate(square, 3),
      reloaded(secretKey, "secret-key"),
      rotated(x, 3).map((v) => v * v),
    ),
  ).toBeGreaterThan(28);
});

test("a key at a lower level is smaller, and stores one half of each pair", () => {
  const size = (level) => serialize(generateEvaluationKeys(secretKey, { relinearization: { level } })).length;
  expect(size(2) - size(0)).toBe(128 * (3 * (8 + 4 + 6 + 8) - (8 + 8)) + 2 * 32);
});

test("the wrong kind, and insecure parameters with no opt-in, are refused", () => {
  expect(() => deserialize(serialize(publicKey), "secret-key", options)).toThrow(/"secret-key".*"public-key"/);
  expect(() => deserialize(serialize(publicKey), "public-key")).toThrow(/below 128-bit/);
});

test("a secret key shows nothing of itself", () => {
  const shown = (key) =>
    [inspect(key, { depth: null, showHidden: true, getters: true }), JSON.stringify({ key }), `${key}`]
      .join()
      .replaceAll(key.fingerprint, "");
  expect(shown(secretKey)).toBe(shown(generateKeyPair(parameters).secretKey));
});

test("no error shows a secret key that is passed in the wrong place", () => {
  const calls = [
    (key) => createParameters({ logN: key, q: [40], p: [40] }),
    (key) => createParameters({ logN: 13, q: [key], p: [40] }),
    (key) => encode(parameters, [1], key),
    (key) => encode(parameters, [1], { level: key }),
    (key) => encode(parameters, [1], { scale: key }),
    (key) => encrypt(encode(parameters, [1]), [key]),
    (key) => generateEvaluationKeys(secretKey, { rotations: [key] }),
    (key) => new Evaluator(generateEvaluationKeys(secretKey)).multiplyScalar(undefined, key),
    (key) => deserialize(serialize(publicKey), key, options),
  ];
  const messages = (key) => {
    const bytes = serialize(key);
    return [key, bytes, Buffer.from(bytes).toString("base64")].flatMap((form) =>
      calls.map((call) => {
        try {
          call(form);
        } catch (error) {
          return `${error.name} ${error.message}`;
        }
        return "no error";
      }),
    );
  };
  const [first, second] = [secretKey, generateKeyPair(parameters).secretKey].map(messages);
  expect(first).toEqual(second);
  for (const message of first) expect(message).toMatch(/^FameError/);
});
