import { decrypt, encrypt, generateKeys, multiply } from "@fame/hemm";
import { type Delegation, type Executor, execute, type Program, requirementsOf } from "@fame/hemm/internal";
import { checkedError, randomMatrix } from "../../reference.ts";
import { sum, summarise, timed } from "../../statistics.ts";
import { keyOptionsOf, type Trial } from "../benchmarks.ts";
import { withHlt, withoutTransforms } from "../variants.ts";
import { countKernels, type KernelCounts } from "./kernel-counts.ts";

const ENOUGH_RUNS = 51;

/** One HLT's warm products. Each was decrypted and compared with float64. */
export interface Timing {
  readonly seconds: number;
  readonly samples: readonly number[];
  readonly maxError: number;
  readonly errorBound: number;
  readonly counted: KernelCounts & { readonly depth: number };
}

export interface Measurement {
  readonly keygenSeconds: number;
  readonly peakRssBytes: number;
  /** One timing for each of the trial's HLTs. */
  readonly timings: readonly Timing[];
  /** For the general algorithm, the time of all of a product but its HLTs. */
  readonly restSeconds?: number;
}

/** The seconds of each of several runs: at least one, and more until they add up to `seconds` or are enough. */
async function sampleSeconds(seconds: number, once: () => Promise<number>): Promise<number[]> {
  const samples: number[] = [];
  while (samples.length < ENOUGH_RUNS && sum(samples) < seconds) {
    const milliseconds = await once();
    samples.push(milliseconds / 1000);
  }
  return samples;
}

/** An executor that runs all of Algorithm 2 but its transforms. That rest starts one level above the result. */
function executorWithoutTransforms(): Executor {
  let rest: Program | undefined;
  return (program, context, ...others) => {
    rest ??= withoutTransforms(program);
    const ckksLevel = context.ckksLevel - (requirementsOf(program).depth - 1) * context.primesPerLevel;
    return execute(rest, { ...context, ckksLevel }, ...others);
  };
}

export async function measureProducts(trial: Trial, repeatSeconds: number): Promise<Measurement> {
  const { result: keys, milliseconds: keygenMs } = await timed(() => generateKeys(keyOptionsOf(trial)));
  const { secretKey, publicKey, evalKey } = keys;
  const [m, l, n] = trial.benchmark.shape;
  const a = randomMatrix(m, l);
  const b = randomMatrix(l, n);
  const left = await encrypt(a, publicKey, { side: "left" });
  const right = await encrypt(b, publicKey, { side: "right" });
  const product = (options: Delegation) => timed(() => multiply(left, right, evalKey, options));

  const timings: Timing[] = [];
  for (const hlt of trial.hlts) {
    let variant: Program | undefined;
    let depth = 0;
    const executor: Executor = async (program, context, ...others) => {
      variant ??= withHlt(program, hlt);
      const tiles = await execute(variant, context, ...others);
      depth = (context.ckksLevel - tiles[0].level) / context.primesPerLevel;
      return tiles;
    };
    // The first product also expands the keys and encodes the masks.
    if (timings.length === 0) await product({ executor });
    const checks: Omit<Timing, "seconds" | "samples">[] = [];
    const samples = await sampleSeconds(repeatSeconds, async () => {
      const { result: run, counts } = await countKernels(() => product({ executor }));
      const { result, milliseconds } = run;
      const maxError = checkedError(a, b, await decrypt(result, secretKey));
      checks.push({ maxError, errorBound: result.errorBound, counted: { ...counts, depth } });
      return milliseconds;
    });
    const worst = checks.reduce((x, y) => (y.maxError > x.maxError ? y : x));
    // Later runs may replay the kernels that the first one recorded.
    timings.push({ seconds: summarise(samples).median, samples, ...worst, counted: checks[0].counted });
  }
  let restSeconds: number | undefined;
  if (trial.algorithm === "general") {
    const executor = executorWithoutTransforms();
    const samples = await sampleSeconds(repeatSeconds, async () => (await product({ executor })).milliseconds);
    restSeconds = summarise(samples).median;
  }
  return { keygenSeconds: keygenMs / 1000, peakRssBytes: process.resourceUsage().maxRSS * 1024, timings, restSeconds };
}
