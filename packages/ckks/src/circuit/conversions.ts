import { BaseConverter, invertMod, type Limb, product, Store } from "@fame/math/internal";
import { digitsAt, modulusAt, type Parameters, range, specialPrimes } from "../core/parameters.ts";

/** The constants for dividing by some of a value's primes, with rounding. */
export interface Division {
  /** Gives minus the remainder over the divisor. */
  readonly converter: BaseConverter;
  /** For each prime that stays, the constants of `combine` on the value and that term. Absent for a bare ModDown. */
  readonly finish: readonly Limb[] | undefined;
  /** The primes of Q that go, multiplied. */
  readonly dropped: bigint;
}

const caches = new WeakMap<Parameters, Map<string, unknown>>();

function cached<T>(parameters: Parameters, key: string, make: () => T): T {
  const cache = caches.get(parameters) ?? new Map<string, unknown>();
  if (!cache.has(key)) caches.set(parameters, cache.set(key, make()));
  return cache.get(key) as T;
}

/** ModUp: one converter for each digit at a level. */
export function digitConverters(parameters: Parameters, level: number): readonly BaseConverter[] {
  return cached(parameters, `up ${level}`, () =>
    digitsAt(parameters, level).map((digit) => new BaseConverter(parameters.ring, digit)),
  );
}

/** Division by P (if `raised`) and by the last `drop` primes of a level, as one step. */
export function division(parameters: Parameters, level: number, raised: boolean, drop: number): Division {
  return cached(parameters, `down ${level} ${raised} ${drop}`, () => {
    const special = raised ? specialPrimes(parameters) : [];
    const sources = [...special, ...range(level + 1 - drop, level + 1)];
    const bigP = raised ? product(parameters.p) : 1n;
    const dropped = modulusAt(parameters, level, level - drop);
    const converter = new BaseConverter(parameters.ring, sources, {
      inputFactors: sources.map((_, i) => (i < special.length ? 1n : bigP)),
      outputFactor: (q) => -invertMod(bigP * dropped, q),
      nearest: true,
    });
    const store = new Store(level + 1, 3);
    const staying = parameters.q.slice(0, level + 1 - drop);
    const finish = drop > 0 ? staying.map((q) => store.of([invertMod(dropped, q), 1n, 0n])) : undefined;
    return { converter, finish, dropped };
  });
}
