import { FameError, type Limb, type Recorder } from "@fame/math/internal";
import { range } from "../core/parameters.ts";
import { type Scale, scaleProduct } from "../core/scale.ts";
import { division } from "./conversions.ts";
import type { Value, Workspace } from "./workspace.ts";

/** Scratch limbs below this index belong to `divide`; a Source may use the rest. */
export const FIRST_FREE_SCRATCH = 3;

/** About what the last level of cache holds, and what a core's own does. */
const CACHED_WORDS = 2 ** 20;
const RANGE_WORDS = 2 ** 15;

/** Values whose limbs are made only when they are needed, one prime at a time. */
export interface Source {
  readonly count: number;
  /** The polynomials in each value, at most three. */
  readonly width: number;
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
export function divide(workspace: Workspace, source: Source, drop: number): Value[] {
  const { count, width, level } = source;
  if (drop > level) {
    throw new FameError("budget-exhausted", `A ciphertext at level ${level} cannot be rescaled. Give q more primes.`);
  }
  const { converter, finish, dropped } = division(workspace.parameters, level, source.raised, drop);
  const indices = range(0, count);
  const at = (polynomials: Limb[][], index: number, place: number): Limb[] =>
    polynomials.slice(index * width, (index + 1) * width).map((limbs) => limbs[place]);

  const remainders = workspace.take(count * width, range(0, converter.sources.length));
  converter.sources.forEach((prime, position) => {
    workspace.task((kernels) => {
      const limbsOf = source.open(kernels, prime);
      for (const index of indices) {
        const into = at(remainders, index, position);
        for (const [part, limb] of limbsOf(index, into).entries())
          converter.prepare(kernels, position, into[part], limb);
      }
    });
  });
  if (converter.needsRefining) {
    for (const remainder of remainders) workspace.task((kernels) => converter.refine(kernels, remainder));
  }

  const staying = range(0, level + 1 - drop);
  const results = workspace.take(count * width, staying);
  // Converting prime by prime would read every remainder once for each prime. Where they are too many for the cache,
  // each is converted to all the primes first, a range at a time.
  const remainderWords = converter.sources.length * workspace.parameters.n;
  const convertFirst = count > 1 && remainders.length * remainderWords > CACHED_WORDS;
  for (const [i, remainder] of convertFirst ? remainders.entries() : []) {
    const parts = 2 ** Math.max(0, Math.ceil(Math.log2(remainderWords / RANGE_WORDS)));
    workspace.task((kernels) => {
      for (const prime of staying) converter.convert(kernels, prime, results[i][prime], remainder);
    }, parts);
  }
  for (const prime of staying) {
    workspace.task((kernels) => {
      const limbsOf = source.open(kernels, prime);
      const scratch = range(0, width).map((part) => kernels.scratch(part));
      for (const index of indices) {
        limbsOf(index, scratch).forEach((limb, part) => {
          const out = results[index * width + part][prime];
          if (!convertFirst) converter.convert(kernels, prime, out, remainders[index * width + part]);
          kernels.forward(prime, out, out, finish ? undefined : limb);
          if (finish) kernels.combine(prime, out, finish[prime], [limb, out]);
        });
      }
    });
  }
  workspace.release({ parts: remainders });
  const scale = drop > 0 ? scaleProduct(source.scale, 1, dropped) : source.scale;
  return indices.map((index) => ({
    parts: results.slice(index * width, (index + 1) * width),
    level: level - drop,
    scale,
  }));
}

/** Divides by the last `drop` primes, and by P in the same step if the value is raised. With 0, only the ModDown. */
export function rescale(workspace: Workspace, value: Value, drop: number): Value {
  const { parts, level, scale, raised = false } = value;
  if (!raised && drop === 0) return workspace.share(value);
  const open = (_: Recorder, prime: number) => () => parts.map((part) => part[prime]);
  return divide(workspace, { count: 1, width: parts.length, level, scale, raised, open }, drop)[0];
}
