// Whole computations through the command, with no option but the expression, the samples and the tolerance.
import { describe, expect, test } from "vitest";
import { expectWithinBounds, filled, product, sandbox, toCsv, transposed } from "../testing/sandbox.ts";

const box = sandbox();
let jobCount = 0;

/** Makes keys, encrypts each input, computes and decrypts. Returns the reports of the last two. */
async function runJob(expression, inputs, { tolerance, decryptFlag = "" } = {}) {
  const folder = `job${jobCount++}`;
  const names = Object.keys(inputs);
  for (const name of names) box.write(`${folder}/${name}.csv`, toCsv(inputs[name]));
  const bind = (extension) => names.map((name) => `${name}=${folder}/${name}.${extension}`).join(" ");
  const job = `--for '${expression}' ${bind("csv")} ${tolerance ? `--tolerance ${tolerance}` : ""}`;
  await box.ok(`keygen ${job} --out ${folder}`);
  for (const name of names)
    await box.ok(`encrypt ${folder}/${name}.csv --as ${name} --key ${folder}/public.key -o ${folder}/${name}.ct`);
  const computed = await box.json(`compute '${expression}' ${bind("ct")} --key ${folder}/eval.key -o ${folder}/y.ct`);
  const decrypted = await box.json(`decrypt ${folder}/y.ct --key ${folder}/secret.key ${decryptFlag}`);
  return { computed, decrypted };
}

/** Expects the entries within their bounds, and each bound within what `allowed` gives for that entry. */
function expectAccuracy(decrypted, exact, allowed) {
  expectWithinBounds(decrypted, exact);
  const shares = decrypted.errorBounds.flatMap((row, i) => row.map((bound, j) => bound / allowed(i, j)));
  expect(Math.max(...shares)).toBeLessThanOrEqual(1);
}

const levelsOf = async (job) => (await box.json(`plan --for ${job}`)).levels;
const mapEntries = (a, change) => filled(a.length, a[0].length, (i, j) => change(a[i][j], i, j));

/** Entries in (-1, 1) from a Lehmer generator. */
function seeded(rows, cols, seed) {
  let state = seed;
  return filled(rows, cols, () => {
    state = (state * 48271) % (2 ** 31 - 1);
    return state / 2 ** 30 - 1;
  });
}

describe.concurrent("a whole computation", () => {
  test.for([
    { name: "three rows", X: [-10, 0, 10].map((x, i) => [x, [-30000, -10000, 40000][i]]) },
    { name: "500 equal rows", X: filled(500, 2, (_, j) => [1, 2000][j]) },
  ])("X.T @ X has 4 digits in each entry, for $name", async ({ X }) => {
    const { decrypted } = await runJob("X.T @ X", { X });
    const exact = product(transposed(X), X);
    const halfOfFourthDigit = (i, j) => 0.5 * 10 ** (Math.floor(Math.log10(exact[i][j])) - 3);
    expectAccuracy(decrypted, exact, halfOfFourthDigit);
  });

  test("a covariance is within 1e-3 of its deviations' product, for columns that differ 1000-fold", async () => {
    const means = [13, 0.36, 100, 750];
    const spreads = [1.4, 0.2, 25, 550];
    const noise = seeded(150, 5, 7);
    const X = filled(150, 4, (i, j) => means[j] + spreads[j] * (0.8 * noise[i][j] + 0.5 * noise[i][4]));
    const columnMeans = transposed(X).map((column) => column.reduce((a, b) => a + b) / 150);
    const centred = mapEntries(X, (x, _, j) => x - columnMeans[j]);
    const exact = mapEntries(product(transposed(centred), centred), (x) => x / 149);
    const { decrypted } = await runJob("C = X - mean(X, axis=0); C.T @ C / 149", { X });
    expectAccuracy(decrypted, exact, (i, j) => 1e-3 * Math.sqrt(exact[i][i] * exact[j][j]));
  });

  test("32 steps of a Markov chain are within 1e-4", async () => {
    const P = [0.9, 0.5].map((stay) => [stay, Number((1 - stay).toFixed(1))]);
    const { decrypted } = await runJob("matrix_power(P, 32)", { P }, { tolerance: 1e-4 });
    const exact = Array(32).fill(P).reduce(product);
    expectAccuracy(decrypted, exact, () => 1e-4);
  });

  test("a product of whole numbers is exact", async () => {
    const A = filled(2, 2, (i, j) => [1234, 5678, 9012, 3456][2 * i + j]);
    const { decrypted } = await runJob("A @ A", { A }, { tolerance: 0.4, decryptFlag: "--integers" });
    expect(decrypted.data).toEqual(product(A, A));
    expect(decrypted.errorBound).toBeLessThanOrEqual(0.4);
  });

  test("an attention head is within 2^-20 of its bound", async () => {
    const [Q, K, V] = [1, 2, 3].map((seed) => seeded(64, 64, 1000 * seed));
    const { computed, decrypted } = await runJob("(Q @ K.T / 8) ** 2 @ V", { Q, K, V });
    const scores = mapEntries(product(Q, transposed(K)), (x) => (x / 8) ** 2);
    expectAccuracy(decrypted, product(scores, V), () => 2 ** -20 * computed.bound);
  });

  test("a slice before a product takes no level", async () => {
    const [X, W] = [seeded(3, 4, 4000), seeded(2, 3, 5000)];
    const { decrypted } = await runJob("(X[1, 1:3] @ W)", { X, W });
    expectAccuracy(decrypted, product([X[1].slice(1, 3)], W), () => 1e-4);
    expect(await levelsOf("'X[1, 1:3] @ W' X=3x4 W=2x3")).toBe(await levelsOf("'X @ W' X=1x2 W=2x3"));
  });

  test("stacking before a product takes no level", async () => {
    const expression = "vstack([a, b]) @ vstack([a, b])";
    const { decrypted } = await runJob(expression, { a: [[1, 2]], b: [[3, 4]] });
    expect(toCsv(decrypted.data)).toBe("7,10\n15,22\n");
    expect(await levelsOf(`'${expression}' a=1x2 b=1x2`)).toBe(await levelsOf("'A @ A' A=2x2"));
  });

  test("each row loses its own mean", async () => {
    const { decrypted } = await runJob("X - mean(X, axis=1)", { X: filled(2, 3, (i, j) => 1 + 3 * i + j) });
    expect(toCsv(decrypted.data)).toBe("-1,0,1\n-1,0,1\n");
  });

  test("keys hold only what the expression uses", async () => {
    const { files } = await box.json("keygen --for A@B A=64x64 B=64x64 --out product");
    expect(files.evalKey.bytes + files.publicKey.bytes + files.secretKey.bytes).toBeLessThan(21e6);
    expect((await box.json("plan --for A+B A=64x64 B=64x64")).rotationKeys).toBe(0);
  });
});
