import { expect, test } from "vitest";
import { compute, decrypt, encrypt, generateKeys, plan } from "../index.ts";
import { runJob, shareOfBound } from "../testing/jobs.ts";
import { randomProgram } from "../testing/random-programs.ts";

// For a long run, set FAME_EXPRESSIONS to the number of programs for each kind of key.
const COUNT = Number(process.env.FAME_EXPRESSIONS ?? 40);
const FIRST = Number(process.env.FAME_FIRST_SEED ?? 1);
const seeds = Array.from({ length: COUNT }, (_, i) => FIRST + i);

/** One program in five has sides around the edge of a tile. */
const programFor = (seed, depth) =>
  randomProgram(seed, { aroundEdges: seed % 5 === 0, depth: seed % 5 === 0 ? 2 : depth });

const fitsBound = ({ data }, { bound }) => data.every((x) => Math.abs(x) <= bound * (1 + 1e-9));
const largest = ({ data }) => data.reduce((most, x) => Math.max(most, Math.abs(x)), 0) || 1;

function report(results, worst) {
  if (process.env.FAME_EXPRESSIONS) console.log(`${results} results; the worst used ${worst} of its bound`);
}

test("random programs are within their bounds, with keys made for each", { timeout: 0 }, async () => {
  const faults = [];
  let [results, worst] = [0, 0];
  for (const seed of seeds) {
    const { expression, encrypted, plain, exact } = programFor(seed, 2 + (seed % 2));
    const sizeOf = ([name, sample]) => [name, { rows: sample.rows, cols: sample.cols, bound: largest(sample) }];
    const inputs = seed % 3 === 0 ? Object.fromEntries(Object.entries(encrypted).map(sizeOf)) : encrypted;
    const job = { expression, encrypted: inputs, plain };
    try {
      // Larger rings only take longer.
      if (plan(job).ringDegree > 2 ** 14) continue;
      const found = await runJob(job, { data: encrypted });
      const share = shareOfBound(found, exact);
      const isAsPlanned = Math.abs(found.errorBound / found.planned.errorBound - 1) < 1e-9;
      const isPrecise = found.errorBound <= 2 ** -20 * found.planned.bound;
      if (!(share <= 1 && isAsPlanned && isPrecise && fitsBound(exact, found.planned)))
        faults.push({ seed, expression, share, isAsPlanned, isPrecise });
      results++;
      worst = Math.max(worst, share);
    } catch (error) {
      faults.push({ seed, expression, error: error.stack });
    }
  }
  report(results, worst);
  expect(faults).toEqual([]);
  expect(results).toBeGreaterThan(0.7 * COUNT);
});

test.for([{}, { products: 2 }])(
  "random programs are within their bounds, with keys for %j",
  { timeout: 0 },
  async (options) => {
    const { secretKey, publicKey, evalKey } = await generateKeys(options);
    const faults = [];
    let [results, worst] = [0, 0];
    for (const seed of options.products ? seeds.slice(0, COUNT / 2) : seeds) {
      const { expression, encrypted, plain, exact } = programFor(seed + 1e6, options.products ? 3 : 2);
      try {
        const values = { ...plain };
        for (const [name, value] of Object.entries(encrypted))
          values[name] = await encrypt(value, publicKey, { bound: seed % 3 === 0 ? "columns" : undefined });
        const result = await compute(expression, values, evalKey);
        const share = shareOfBound(await decrypt(result, secretKey), exact);
        if (!(share <= 1 && fitsBound(exact, result))) faults.push({ seed, expression, share });
        results++;
        worst = Math.max(worst, share);
      } catch (error) {
        if (error.code !== "budget-exhausted") faults.push({ seed, expression, error: error.stack });
      }
    }
    report(results, worst);
    expect(faults).toEqual([]);
    expect(results).toBeGreaterThan(COUNT / 5);
  },
);
