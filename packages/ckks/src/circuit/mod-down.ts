import { FameError, type Limb, type Recorder } from "@fame/math/internal";
import { range } from "../core/parameters.ts";
import { type Scale, scaleProduct } from "../core/scale.ts";
import { divisionConstants } from "./conversions.ts";
import type { Value, Workspace } from "./workspace.ts";

/** Scratch limbs below this index belong to `divide`; `LazyValues.open` may use the rest. */
export const FIRST_FREE_SCRATCH = 3;

/** About what the cache that the cores share holds. */
const SHARED_CACHE_WORDS = 2 ** 20;
/** About what a core's own cache holds. */
const CORE_CACHE_WORDS = 2 ** 15;

/** Values whose limbs are made only when they are needed, one prime at a time. */
export interface LazyValues {
  readonly count: number;
  /** The polynomials in each value, at most three. */
  readonly partCount: number;
  readonly level: number;
  readonly scale: Scale;
  readonly raised: boolean;
  /** Starts on a prime. The function returned gives one value's limbs there, made in `into` unless they exist. */
  open(kernels: Recorder, prime: number): (index: number, into: readonly Limb[]) => readonly Limb[];
}

/**
 * ModDown and Rescale as one division, by P if the source is raised and by the last `drop` primes. The primes that go
 * are visited first, and each limb leaves the NTT domain in the task that makes it. So the raised values never exist whole.
 */
export function divide(workspace: Workspace, source: LazyValues, drop: number): Value[] {
  const { count, partCount, level } = source;
  if (drop > level) {
    throw new FameError("budget-exhausted", `A ciphertext at level ${level} cannot be rescaled. Give q more primes.`);
  }
  const { converter, combineConstants, droppedModulus } = divisionConstants(
    workspace.parameters,
    level,
    source.raised,
    drop,
  );
  const indices = range(0, count);

  const remainders = workspace.take(count * partCount, range(0, converter.sources.length));
  converter.sources.forEach((prime, position) => {
    workspace.task((kernels) => {
      const limbsOf = source.open(kernels, prime);
      for (const index of indices) {
        const polynomials = remainders.slice(index * partCount, (index + 1) * partCount);
        const into = polynomials.map((limbs) => limbs[position]);
        const limbs = limbsOf(index, into);
        for (const [part, limb] of limbs.entries()) converter.prepare(kernels, position, into[part], limb);
      }
    });
  });
  if (converter.needsRefining) {
    for (const remainder of remainders) workspace.task((kernels) => converter.refine(kernels, remainder));
  }

  const keptPrimes = range(0, level + 1 - drop);
  const results = workspace.take(count * partCount, keptPrimes);
  // Converting prime by prime would read every remainder once for each prime. Where they are too many for the cache,
  // each is converted to all the primes first, a slice at a time.
  const remainderWords = converter.sources.length * workspace.parameters.n;
  const convertFirst = count > 1 && remainders.length * remainderWords > SHARED_CACHE_WORDS;
  if (convertFirst) {
    const sliceCount = 2 ** Math.max(0, Math.ceil(Math.log2(remainderWords / CORE_CACHE_WORDS)));
    for (const [i, remainder] of remainders.entries()) {
      workspace.task((kernels) => {
        for (const prime of keptPrimes) converter.convert(kernels, prime, results[i][prime], remainder);
      }, sliceCount);
    }
  }
  for (const prime of keptPrimes) {
    workspace.task((kernels) => {
      const limbsOf = source.open(kernels, prime);
      const scratch = range(0, partCount).map((part) => kernels.scratch(part));
      for (const index of indices) {
        limbsOf(index, scratch).forEach((limb, part) => {
          const out = results[index * partCount + part][prime];
          if (!convertFirst) converter.convert(kernels, prime, out, remainders[index * partCount + part]);
          kernels.forward(prime, out, out, combineConstants ? undefined : limb);
          if (combineConstants) kernels.combine(prime, out, combineConstants[prime], [limb, out]);
        });
      }
    });
  }
  workspace.release({ parts: remainders });
  const scale = drop > 0 ? scaleProduct(source.scale, 1, droppedModulus) : source.scale;
  return indices.map((index) => ({
    parts: results.slice(index * partCount, (index + 1) * partCount),
    level: level - drop,
    scale,
  }));
}

/** The value divided by the last `drop` primes, and at once by P if it is raised. With 0, that is only the ModDown. */
export function rescale(workspace: Workspace, value: Value, drop: number): Value {
  const { parts, level, scale, raised = false } = value;
  if (!raised && drop === 0) return workspace.share(value);
  const open = (_: Recorder, prime: number) => () => parts.map((part) => part[prime]);
  const [result] = divide(workspace, { count: 1, partCount: parts.length, level, scale, raised, open }, drop);
  return result;
}
