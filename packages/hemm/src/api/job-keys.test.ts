import { describe, expect, test } from "vitest";
import {
  add,
  compute,
  decrypt,
  encrypt,
  generateKeys,
  inspect,
  multiply,
  multiplyEntries,
  serialize,
  subtract,
} from "../index.ts";
import { toMatrix } from "../matrix-input.ts";
import { expectRight, runJob, shareOfBound } from "../testing/jobs.ts";

const size = (rows, cols, bound) => ({ rows, cols, bound });
const headerOf = (item) => {
  const bytes = Buffer.from(serialize(item));
  return bytes.subarray(0, 16 + bytes.readUInt32LE(12)).toString();
};

describe("limits", () => {
  const sample = [
    [1, 1000],
    [-2, 500],
    [0.5, -800],
    [0, 0],
  ];
  const made = generateKeys({ expression: "X.T @ X", encrypted: { X: sample } });
  const encryptAs = async (rows, options) => encrypt(rows, (await made).publicKey, { as: "X", ...options });

  test("data within the margin is accepted, and its header says nothing about it", async () => {
    const headers = [sample.map((row) => row.map((x) => 1.5 * x)), sample.map(() => [0, 1e-3])].map(async (rows) =>
      headerOf(await encryptAs(rows)),
    );
    expect(await headers[0]).toBe(await headers[1]);
    expect(inspect((await made).evalKey).inputs).toMatchObject({
      X: { rows: 4, cols: 2, bound: 2048, columnBounds: [4, 2048] },
    });
  });

  test("the keys say nothing of a plain number but its rough size", async () => {
    const metaFor = async (c) => {
      const job = { expression: "c * A + B", encrypted: { A: size(2, 2), B: size(2, 2) }, plain: { c } };
      return JSON.parse(headerOf((await generateKeys(job)).publicKey).replace(/^[^{]*/, "")).meta;
    };
    expect(await metaFor(0.7312345)).toEqual(await metaFor(0.74));
  });

  test.for([
    [sample.with(2, [77.5, 0]), {}, /entry at row 3, column 1 exceeds 4 in size.*Make the keys again/],
    [sample.map(() => [3.9, 2000]), {}, /largest sum of a column's absolute values exceeds/],
    [sample.slice(1), {}, /made for X of size 4x2, and this matrix is 3x2/],
    [sample, { as: "x" }, /no encrypted input "x"\. Did you mean X\?/],
    [sample, { bound: 5000 }, /takes no bound/],
  ])("what is past them is refused by name, %#", async ([rows, options, pattern]) => {
    const { message } = await encryptAs(rows, options).catch((error) => error);
    expect(message).toMatch(pattern);
    expect(message).not.toContain("77.5");
  });

  test("a chain whose rows add to more than 1 is refused by keys for a Markov chain", async () => {
    const { publicKey } = await generateKeys({
      expression: "P @ P",
      encrypted: {
        P: [
          [0.9, 0.1],
          [0.5, 0.5],
        ],
      },
    });
    await encrypt(
      [
        [0.3, 0.7],
        [0.2, 0.8],
      ],
      publicKey,
      { as: "P" },
    );
    await expect(
      encrypt(
        [
          [0.9, 0.11],
          [0.5, 0.5],
        ],
        publicKey,
        { as: "P" },
      ),
    ).rejects.toThrow(/row's absolute values exceeds the limit of 1\./);
  });

  test("weights that would miss the tolerance are refused, and smaller ones are not", async () => {
    const job = { expression: "X @ W", encrypted: { X: size(2, 2) }, plain: { W: size(2, 2) }, tolerance: 1e-6 };
    const data = {
      X: [
        [1, 0],
        [0, -1],
      ],
    };
    await expectRight(
      job,
      [
        [0.5, 0.25],
        [-1, 0],
      ],
      {
        data,
        plain: {
          W: [
            [0.5, 0.25],
            [1, 0],
          ],
        },
      },
    );
    await expect(
      runJob(job, {
        data,
        plain: {
          W: [
            [5e4, 0],
            [1, 0],
          ],
        },
      }),
    ).rejects.toThrow(/tolerance of 0.000001.*--plain W=2x2:65536 --tolerance/);
  });
});

describe("other keys", () => {
  const general = generateKeys();
  const A = [
    [1, 2],
    [3, 4],
  ];
  const decrypted = async (pending, options) => [
    ...(await decrypt(await pending, (await general).secretKey, options)).data,
  ];
  const whole = (pending) => decrypted(pending, { integers: true });

  test("compute runs on general keys that suffice, and else gives the line that makes some", async () => {
    const { publicKey, evalKey } = await general;
    const a = await encrypt(A, publicKey);
    expect(await whole(compute("A.T @ A + c", { A: a, c: 1 }, evalKey))).toEqual([11, 15, 15, 21]);
    await expect(compute("A @ A @ A + c # it's", { A: a, c: 1 }, evalKey)).rejects.toMatchObject({
      code: "budget-exhausted",
      message: expect.stringContaining(`fame keygen --for 'A @ A @ A + c # it'\\''s' A=2x2:4 --plain c=1 --out keys`),
    });
  });

  test("keys for one expression serve another if they suffice, and name what they lack", async () => {
    const { keys, values } = await runJob({ expression: "A @ A", encrypted: { A } });
    const { data } = await decrypt(await multiply(values.A, values.A, keys.evalKey), keys.secretKey, {
      integers: true,
    });
    expect([...data]).toEqual([7, 10, 15, 22]);
    await expect(compute("A.T + A", values, keys.evalKey)).rejects.toMatchObject({
      code: "missing-key",
      message: expect.stringMatching(
        /switching keys? that the evaluation key lacks.*fame keygen --for 'A.T \+ A' A=2x2:8/,
      ),
    });
  });

  test("the released operations repeat a number, an entry, a row or a column", async () => {
    const { publicKey, evalKey } = await general;
    const [a, entry, row, column] = await Promise.all(
      [A, 10, [[10, 20]], [[10], [20]]].map((x) => encrypt(x, publicKey)),
    );
    expect(await whole(add(a, 10))).toEqual([11, 12, 13, 14]);
    expect(await whole(subtract(entry, a, evalKey))).toEqual([9, 8, 7, 6]);
    expect(await whole(multiplyEntries(a, column, evalKey))).toEqual([10, 20, 60, 80]);
    expect(await whole(subtract([[10], [20]], a))).toEqual([9, 8, 17, 16]);
    expect(await whole(add(column, row, evalKey))).toEqual([20, 30, 30, 40]);
  });

  test.for(["columns", [16, 5e4]])("a bound of %j keeps a small column's digits under general keys", async (bound) => {
    const { secretKey, publicKey, evalKey } = await general;
    const x = await encrypt(
      [
        [-10, -30000],
        [0, -10000],
        [10, 40000],
      ],
      publicKey,
      { bound },
    );
    const found = await decrypt(await compute("X.T @ X", { X: x }, evalKey), secretKey);
    expect(
      shareOfBound(
        found,
        toMatrix([
          [200, 7e5],
          [7e5, 26e8],
        ]),
      ),
    ).toBeLessThanOrEqual(1);
    expect([found.errorBounds[0] < 1e-3, found.errorBounds[3], x.warnings, found.warnings]).toEqual([
      true,
      found.errorBound,
      [],
      [],
    ]);
  });

  test("integers are refused where the bound is too large, or the result is not whole", async () => {
    const { publicKey, evalKey } = await general;
    const a = await encrypt(
      [
        [1234, 5678],
        [9012, 3456],
      ],
      publicKey,
    );
    await expect(whole(multiply(a, a, evalKey))).rejects.toThrow(/must be under 0.5.*--tolerance 0.4/);
    await expect(whole(encrypt([[1, 2.25]], publicKey))).rejects.toThrow(/row 1, column 2 is no whole number/);
  });
});
