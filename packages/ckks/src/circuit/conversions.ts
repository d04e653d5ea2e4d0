import { BaseConverter, invertMod, type Limb, product, Store } from "@fame/math/internal";
import { digitsAt, modulusAt, type Parameters, range, specialPrimes } from "../core/parameters.ts";

/** The constants for dividing by some of a value's primes, with rounding. */
export interface DivisionConstants {
  /** Gives minus the remainder over the divisor. */
  readonly converter: BaseConverter;
  /** For each prime that stays, the constants of `combine` on the value and that term. Absent for a bare ModDown. */
  readonly combineConstants: readonly Limb[] | undefined;
  /** The product of the primes of Q that are dropped. */
  readonly droppedModulus: bigint;
}

const caches = new WeakMap<Parameters, Map<string, unknown>>();

function cached<T>(parameters: Parameters, key: string, make: () => T): T {
  let cache = caches.get(parameters);
  if (!cache) {
    cache = new Map<string, unknown>();
    caches.set(parameters, cache);
  }
  if (!cache.has(key)) cache.set(key, make());
  return cache.get(key) as T;
}

/** ModUp: one converter for each digit at a level. */
export function digitConverters(parameters: Parameters, level: number): readonly BaseConverter[] {
  return cached(parameters, `up ${level}`, () =>
    digitsAt(parameters, level).map((digit) => new BaseConverter(parameters.ring, digit)),
  );
}

/** The constants of one division by P (if `raised`) and by the last `drop` primes of a level. */
export function divisionConstants(
  parameters: Parameters,
  level: number,
  raised: boolean,
  drop: number,
): DivisionConstants {
  return cached(parameters, `down ${level} ${raised} ${drop}`, () => {
    const special = raised ? specialPrimes(parameters) : [];
    const sources = [...special, ...range(level + 1 - drop, level + 1)];
    const specialModulus = raised ? product(parameters.p) : 1n;
    const droppedModulus = modulusAt(parameters, level, level - drop);
    const converter = new BaseConverter(parameters.ring, sources, {
      inputFactors: sources.map((_, i) => (i < special.length ? 1n : specialModulus)),
      outputFactor: (q) => -invertMod(specialModulus * droppedModulus, q),
      nearest: true,
    });
    const store = new Store(level + 1, 3);
    const staying = parameters.q.slice(0, level + 1 - drop);
    const combineConstants =
      drop > 0 ? staying.map((q) => store.of([invertMod(droppedModulus, q), 1n, 0n])) : undefined;
    return { converter, combineConstants, droppedModulus };
  });
}
