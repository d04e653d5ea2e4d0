import { decrypt, encrypt, generateKeys, multiply } from "@fame/hemm";
import { type Delegation, type Executor, execute, type Program, requirementsOf } from "@fame/hemm/internal";
import { checkedError, randomMatrix } from "../../reference.ts";
import { summarise, timed } from "../../statistics.ts";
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
  /** For each of the trial's HLTs. */
  readonly timings: readonly Timing[];
  /** For the general algorithm: all of a product but its HLTs. */
  readonly restSeconds?: number;
}

/** At least once, and until the runs have taken `seconds` or are enough. */
async function repeated(seconds: number, once: () => Promise<number>): Promise<number[]> {
  const samples: number[] = [];
  while (samples.length < ENOUGH_RUNS && samples.reduce((a, b) => a + b, 0) < seconds)
    samples.push((await once()) / 1000);
  return samples;
}

/** In Algorithm 2, all that follows the transforms starts one level above the result. */
function restOnly(): Executor {
  let rest: Program | undefined;
  return (program, setting, ...others) => {
    rest ??= withoutTransforms(program);
    const level = setting.level - (requirementsOf(program).depth - 1) * setting.step;
    return execute(rest, { ...setting, level }, ...others);
  };
}

export async function measureProducts(trial: Trial, repeatSeconds: number): Promise<Measurement> {
  const [{ secretKey, publicKey, evalKey }, keygenMs] = await timed(() => generateKeys(keyOptionsOf(trial)));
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
    const executor: Executor = async (program, setting, ...others) => {
      variant ??= withHlt(program, hlt);
      const tiles = await execute(variant, setting, ...others);
      depth = (setting.level - tiles[0].level) / setting.step;
      return tiles;
    };
    // The first product also expands the keys and encodes the masks.
    if (timings.length === 0) await product({ executor });
    const checks: Omit<Timing, "seconds" | "samples">[] = [];
    const samples = await repeated(repeatSeconds, async () => {
      const [[result, milliseconds], counts] = await countKernels(() => product({ executor }));
      const maxError = checkedError(a, b, await decrypt(result, secretKey));
      checks.push({ maxError, errorBound: result.errorBound, counted: { ...counts, depth } });
      return milliseconds;
    });
    const worst = checks.reduce((x, y) => (y.maxError > x.maxError ? y : x));
    // Later runs may replay the kernels that the first one recorded.
    timings.push({ seconds: summarise(samples).median, samples, ...worst, counted: checks[0].counted });
  }
  const executor = restOnly();
  const rest =
    trial.algorithm === "general" && (await repeated(repeatSeconds, async () => (await product({ executor }))[1]));
  return {
    keygenSeconds: keygenMs / 1000,
    peakRssBytes: process.resourceUsage().maxRSS * 1024,
    timings,
    ...(rest && { restSeconds: summarise(rest).median }),
  };
}
