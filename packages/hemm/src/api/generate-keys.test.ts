import { inspect as show } from "node:util";
import { expect, test } from "vitest";
import { decrypt, deserialize, encrypt, generateKeys, inspect, multiply, plan, serialize } from "../index.ts";
import { load, save } from "../node.ts";

const keys = await generateKeys({ algorithm: "general", shape: [2, 2, 2] });
const { secretKey, publicKey, evalKey } = keys;
const bytes = serialize(secretKey);
const everything = (value) => show(value, { showHidden: true, depth: null, getters: true, maxArrayLength: null });

test("a secret key shows no more than the public key does", () => {
  for (const key of [secretKey, deserialize(bytes)]) {
    for (const text of [everything, JSON.stringify, (value) => everything(structuredClone(value))])
      expect(text(key)).toBe(text(publicKey).replace("public-key", "secret-key"));
  }
  expect(Reflect.ownKeys(secretKey)).toEqual(["kind", "fingerprint", "products", "precision", "algorithm"]);
});

test("no refusal quotes a secret key's bytes, wherever they were put by mistake", async () => {
  const a = await encrypt([[1]], publicKey);
  const attempts = [
    (x) => load(x),
    (x) => save(x, secretKey),
    (x) => decrypt(a, x),
    (x) => multiply(a, a, evalKey, x),
    (x) => encrypt(x, publicKey),
    (x) => encrypt([[1]], publicKey, { bound: x }),
    (x) => encrypt([[1]], publicKey, { side: x }),
    (x) => plan({ algorithm: x }),
    (x) => deserialize(bytes, { kind: x }),
  ];
  for (const attempt of attempts) {
    for (const form of [bytes, Buffer.from(bytes).toString("latin1")]) {
      const error = await (async () => attempt(form))().catch((thrown) => thrown);
      expect([error.name, Object.keys(error).sort()]).toEqual(["FameError", ["code", "name"]]);
      expect(error.message.length).toBeLessThan(250);
    }
  }
});

test("what a key shows cannot be used to change it", () => {
  const loaded = deserialize(serialize(publicKey));
  expect(() => Object.assign(loaded, { fingerprint: "other" })).toThrow(TypeError);
  expect(() => inspect(loaded).shape.fill(3)).toThrow(TypeError);
});

// Just past 50 bits a level is two small primes, of which these rings have too few.
test.each([
  [6, 25],
  [10, 23],
  [24, 22],
])("%i products at %i bits have secure parameters", (products, precision) => {
  const { secure, finalRelativeError } = plan({ products, precision });
  expect([secure, finalRelativeError <= 2 ** -precision]).toEqual([true, true]);
});
