import type { Limb } from "@fame/math/internal";
import { RELINEARIZATION } from "../core/galois.ts";
import { raisedPrimes } from "../core/parameters.ts";
import type { SwitchingKey } from "../keys/switching-key.ts";
import { divide, type LazyValues, rescale } from "./mod-down.ts";
import { Decomposition } from "./mod-up.ts";
import type { Value, Workspace } from "./workspace.ts";

/** Key products of `value`, one for each key, as raised values. Its last part is what is decomposed. */
function keyProducts(value: Value, decomposition: Decomposition, keys: readonly SwitchingKey[]): LazyValues {
  return {
    count: keys.length,
    partCount: 2,
    level: value.level,
    scale: value.scale,
    raised: true,
    open(kernels, prime) {
      const digits = decomposition.at(kernels, prime);
      const addends = value.parts.slice(0, -1).map((part) => part[prime]);
      return (index, into) => {
        const key = keys[index];
        const galois = key.element === RELINEARIZATION ? 1 : key.element;
        kernels.keyProduct(prime, into, galois, addends, digits, key.at(prime, digits.length));
        return into;
      };
    },
  };
}

/** Raised values with all their limbs computed and stored. */
function materialize(workspace: Workspace, products: LazyValues): Value[] {
  const { count, partCount, level, scale } = products;
  const primes = raisedPrimes(workspace.parameters, level);
  const values = Array.from({ length: count }, () => ({
    parts: workspace.take(partCount, primes),
    level,
    scale,
    raised: true,
  }));
  for (const prime of primes) {
    workspace.task((kernels) => {
      const limbsOf = products.open(kernels, prime);
      for (const [index, { parts }] of values.entries()) {
        const into = parts.map((part): Limb => part[prime]);
        limbsOf(index, into);
      }
    });
  }
  return values;
}

/** What `use` makes of the key products of `value`. Of a raised value, only the last part needs its ModDown first. */
function withKeyProducts<T>(
  workspace: Workspace,
  value: Value,
  keys: readonly SwitchingKey[],
  use: (products: LazyValues) => T,
): T {
  const lastPart = rescale(workspace, { ...value, parts: value.parts.slice(-1) }, 0);
  const decomposition = new Decomposition(workspace, lastPart.parts[0], value.level);
  const result = use(keyProducts(value, decomposition, keys));
  decomposition.release();
  workspace.release(lastPart);
  return result;
}

/**
 * Rotates, conjugates or relinearises, as the key says, and leaves the result raised. Sums of such results share one
 * ModDown. The value may itself be raised.
 */
export function switchRaised(workspace: Workspace, value: Value, key: SwitchingKey): Value {
  return withKeyProducts(workspace, value, [key], (products) => materialize(workspace, products))[0];
}

/** One result for each key, from one decomposition, each with its ModDown and a Rescale by `drop` primes. */
export function switchHoisted(workspace: Workspace, value: Value, keys: readonly SwitchingKey[], drop = 0): Value[] {
  if (keys.length === 0) return [];
  return withKeyProducts(workspace, value, keys, (products) => divide(workspace, products, drop));
}
