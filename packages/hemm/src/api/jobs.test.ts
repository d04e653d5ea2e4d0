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
  plan,
  serialize,
  subtract,
} from "../index.ts";
import { toMatrix } from "../matrix-input.ts";
import { runJob, shareOfBound } from "../testing/jobs.ts";
import { at, flipped, matrix, product, random, zipped } from "../testing/matrices.ts";

const size = (rows, cols, bound) => ({ rows, cols, bound });
const SQUARE = size(64, 64);
const levelsOf = (expression, encrypted, plain) => plan({ expression, encrypted, plain }).levels;
const headerOf = (item) => {
  const bytes = Buffer.from(serialize(item));
  return bytes.subarray(0, 16 + bytes.readUInt32LE(12)).toString();
};

/** Runs a job, and asserts that it is within its bounds of the expected rows. */
async function expectRight(job, expected, options) {
  const found = await runJob(job, options);
  expect(shareOfBound(found, toMatrix(expected))).toBeLessThanOrEqual(1);
  expect(found.errorBound).toBeLessThanOrEqual(job.tolerance ?? 2 ** -20 * found.planned.bound);
  return found;
}

describe("the right digits, from the expression and the samples alone", () => {
  test.for([
    [
      [
        [-10, -30000],
        [0, -10000],
        [10, 40000],
      ],
      [
        [200, 7e5],
        [7e5, 26e8],
      ],
    ],
    [
      Array(500).fill([1, 2000]),
      [
        [500, 1e6],
        [1e6, 2e9],
      ],
    ],
  ])("a Gram matrix of columns of very different sizes, %#", async ([X, gram]) => {
    const { errorBounds, warnings } = await expectRight({ expression: "X.T @ X", encrypted: { X } }, gram);
    for (const [index, entry] of gram.flat().entries()) expect(errorBounds[index] / entry).toBeLessThan(2e-5);
    expect(warnings).toEqual([]);
  });

  test("a covariance, where columns differ 10,000-fold and lie far from zero", async () => {
    const noise = random(178, 4);
    const X = matrix(178, 4, (i, j) => [13, 0.36, 750, 100][j] + [1.4, 0.2, 550, 25][j] * at(noise, i, j));
    const centred = zipped(
      X,
      product(
        matrix(1, 178, () => 1 / 178),
        X,
      ),
      (x, mean) => x - mean,
    );
    const covariance = zipped(product(flipped(centred), centred), X, (x) => x / 177);
    const expression = "C = X - mean(X, axis=0); C.T @ C / 177";
    const { errorBounds } = await expectRight({ expression, encrypted: { X } }, covariance);
    const deviation = (j) => Math.sqrt(at(covariance, j, j));
    const allowed = matrix(4, 4, (i, j) => 1e-3 * deviation(i) * deviation(j));
    expect(errorBounds.every((bound, index) => bound <= allowed.data[index])).toBe(true);
  });

  test("a Markov chain's 32nd power, whose bound stays 1", async () => {
    const P = [
      [0.9, 0.1],
      [0.5, 0.5],
    ];
    const stationary = [5 / 6, 1 / 6];
    const job = { expression: "matrix_power(P, 32)", encrypted: { P }, tolerance: 1e-4 };
    const { result, planned } = await expectRight(job, [stationary, stationary]);
    expect([result.bound, planned.levels]).toEqual([1, 10]);
  });

  test("exact integers", async () => {
    const job = {
      expression: "A @ A",
      encrypted: {
        A: [
          [1234, 5678],
          [9012, 3456],
        ],
      },
      tolerance: 0.4,
    };
    const { data } = await runJob(job, { decrypting: { integers: true } });
    expect([...data]).toEqual([52692892, 26629820, 42266280, 63114072]);
  });

  test("an attention head, whose keys are encrypted transposed", async () => {
    const [Q, K, V] = [1, 2, 3].map((seed) => random(64, 64, seed));
    const scores = product(Q, flipped(K));
    const expected = product(
      zipped(scores, scores, (x) => (x / 8) ** 2),
      V,
    );
    const { planned, values } = await expectRight(
      { expression: "(Q @ K.T / 8) ** 2 @ V", encrypted: { Q, K, V } },
      expected,
    );
    expect([planned.levels, values.K.levelsLeft, values.V.levelsLeft]).toEqual([5, 5, 2]);
  });

  test.for(["plain", "encrypted"])(
    "a slice times a matrix that is %s takes no more levels than the product",
    async (kind) => {
      const [X, W] = [
        [
          [1, 2, 3],
          [4, 5, 6],
        ],
        [
          [1, -1],
          [2, 0.5],
        ],
      ];
      const job = {
        expression: "(X[1, 1:3] @ W)",
        ...(kind === "plain" ? { encrypted: { X }, plain: { W } } : { encrypted: { X, W } }),
      };
      expect((await expectRight(job, [[17, -2]])).planned.levels).toBe(kind === "plain" ? 1 : 2);
    },
  );

  test("nor does a stack", async () => {
    const job = { expression: "vstack([a, b]) @ vstack([a, b])", encrypted: { a: [[1, 2]], b: [[3, 4]] } };
    expect(
      (
        await expectRight(job, [
          [7, 10],
          [15, 22],
        ])
      ).planned.levels,
    ).toBe(2);
  });

  test("rows less their means", async () => {
    await expectRight(
      {
        expression: "X - mean(X, axis=1)",
        encrypted: {
          X: [
            [1, 2, 3],
            [4, 5, 6],
          ],
        },
      },
      [
        [-1, 0, 1],
        [-1, 0, 1],
      ],
    );
  });
});

describe("the planner sees the whole graph", () => {
  test("keys hold only what the job uses", () => {
    expect(plan({ expression: "A @ B", encrypted: { A: SQUARE, B: SQUARE } }).fileBytes.evalKey).toBeLessThan(21e6);
    expect(plan({ expression: "A + B", encrypted: { A: SQUARE, B: SQUARE } })).toMatchObject({
      switchingKeys: 0,
      levels: 0,
    });
    expect(plan({ expression: "A * B", encrypted: { A: SQUARE, B: SQUARE } })).toMatchObject({
      switchingKeys: 1,
      rotationKeys: 0,
    });
  });

  const four = { A: size(8, 8), B: size(8, 8), C: size(8, 8), D: size(8, 8) };
  test.for([
    ["A @ B @ C @ D", 4],
    ["A @ W @ W @ W", 1],
    ["W @ A @ W @ B", 3],
    ["matrix_power(A, 7)", 6],
    ["(A @ B).T @ C", 4],
    ["A / 3 + B", 0],
    ["A / 3 + A", 0],
    ["A @ B / 3 + 1000.5 * C @ D", 2],
    ["(A @ W + B @ W / 7 + 1) ** 8", 4],
    ["A[2:6, ::-1].T @ B[:4]", 2],
    ["hstack([A, B]) @ vstack([C, D])", 2],
    ["A.T.T + (2 * eye(8) @ W).T", 0],
  ])("%s takes %i levels", ([expression, levels]) => {
    expect(levelsOf(expression, four, { W: size(8, 8) })).toBe(levels);
  });

  test("a chain of equal depth is multiplied from its thin end, and a repeated term is computed once", () => {
    const stepsOf = (expression) =>
      plan({ expression, encrypted: { A: size(256, 256), B: size(256, 256), v: size(256, 1) } }).steps.map(
        (step) => step.expression,
      );
    expect(stepsOf("A @ B @ v")).toEqual(["A", "B", "v", "B @ v", "A @ B @ v"]);
    expect(stepsOf("(A @ v) * (A @ v) + A @ v")).toEqual([
      "A",
      "v",
      "A @ v",
      "(A @ v) * (A @ v)",
      "(A @ v) * (A @ v) + A @ v",
    ]);
  });

  test("a tighter tolerance never takes a smaller ring, and each is met with little to spare", () => {
    let ring = 0;
    for (const tolerance of [1, 1e-3, 1e-5, 1e-7, 1e-9]) {
      const planned = plan({ expression: "A @ B @ A", encrypted: { A: SQUARE, B: SQUARE }, tolerance });
      expect(planned.errorBound).toBeLessThanOrEqual(tolerance);
      expect(planned.errorBound).toBeGreaterThan(tolerance / 2 ** 11);
      expect([planned.secure, planned.ringDegree >= ring]).toEqual([true, true]);
      ring = planned.ringDegree;
    }
  });

  test("a tolerance out of reach names the step and what can be reached, which can", () => {
    const job = { expression: "S = A @ A\nS + 1", encrypted: { A: size(64, 64, 1e4) } };
    let message = "";
    try {
      plan({ ...job, tolerance: 1e-9 });
    } catch (error) {
      message = error.message;
    }
    expect(message).toMatch(/tolerance of 1e-9 cannot be met.*The step A @ A loses the most/);
    const tolerance = Number(/to at least (\S+),/.exec(message)[1]);
    expect(plan({ ...job, tolerance }).errorBound).toBeLessThanOrEqual(tolerance);
  });

  test("an expression too deep for any ring is refused", () => {
    const P = [
      [0.5, 0.5],
      [0.5, 0.5],
    ];
    expect(() => plan({ expression: `matrix_power(P, ${2 ** 31})`, encrypted: { P } })).toThrow(
      /too large|levels|exact enough/,
    );
  });
});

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
