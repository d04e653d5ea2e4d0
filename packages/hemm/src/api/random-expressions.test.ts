import { expect, test } from "vitest";
import { decrypt, generateKeys } from "../index.ts";
import { largestError } from "../testing/matrices.ts";
import { evaluate, randomExpressions } from "../testing/random-expressions.ts";

// For a long run, set FAME_EXPRESSIONS to the number of expressions for default keys.
const COUNT = Number(process.env.FAME_EXPRESSIONS ?? 60);
const SEED = Number(process.env.FAME_FIRST_SEED ?? 0);
const LONG_EVERY = process.env.FAME_EXPRESSIONS ? 20 : 5;

test.for([
  { options: {}, share: 1 },
  { options: { precision: 30 }, share: 1 / 6 },
  { options: { products: 2 }, share: 1 / 6 },
])("random expressions are within errorBound of float64, with keys for $options", { timeout: 0 }, async (run) => {
  const keys = await generateKeys(run.options);
  const seed = SEED + Object.keys(run.options).join().length;
  const trees = randomExpressions(seed, Math.ceil(COUNT * run.share), LONG_EVERY);
  const outOfBounds = [];
  let results = 0;
  let worst = 0;
  async function check(value, exact, tree) {
    const found = await decrypt(value, keys.secretKey);
    const ratio = largestError(found, exact) / found.errorBound;
    const fitsBound = exact.data.every((x) => Math.abs(x) <= value.bound * (1 + 1e-12));
    if (!(ratio <= 1 && fitsBound)) outOfBounds.push({ ratio, tree: JSON.stringify(tree) });
    results++;
    worst = Math.max(worst, ratio);
  }
  for (const tree of trees) {
    await evaluate(tree, keys, check).catch((error) => {
      if (error.code !== "budget-exhausted") throw error;
    });
  }
  if (process.env.FAME_EXPRESSIONS) console.log(`${results} results; the worst used ${worst} of its bound`);
  expect(outOfBounds).toEqual([]);
  expect(results).toBeGreaterThanOrEqual(trees.length);
});
