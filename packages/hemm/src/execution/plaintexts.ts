import type { EvaluationKeys, LinearTransform, Parameters, Plaintext } from "@fame/ckks";
import {
  Dither,
  Encoder,
  expandedBytes,
  recordTransformEncoding,
  type Target,
  type Workspace,
} from "@fame/ckks/internal";
import { type Allocator, Batch, type Limb, Store } from "@fame/math/internal";
import { LRUCache } from "lru-cache";
import type { LinearMap } from "../program/linear-map.ts";
import type { Constant } from "../program/program.ts";
import type { Pacer } from "./pacer.ts";

/** Encoded masks are kept for the next product. They may take as much memory as the keys do, or this if it is more. */
const LEAST_CACHE_BYTES = 2 ** 29;

const caches = new WeakMap<Parameters, LRUCache<string, LinearTransform>>();

export function maskCacheBytes(keyBytes: number): number {
  return Math.max(LEAST_CACHE_BYTES, keyBytes);
}

/** A map's diagonals, encoded. */
export async function encodedMap(
  keys: EvaluationKeys,
  map: LinearMap,
  target: Target,
  pacer: Pacer,
): Promise<LinearTransform> {
  const { parameters } = keys;
  const masks =
    caches.get(parameters) ?? new LRUCache({ maxSize: maskCacheBytes(expandedBytes(parameters, keys.all)) });
  caches.set(parameters, masks);
  const name = `${map.id} ${target.level} ${target.scale}`;
  const cached = masks.get(name);
  if (cached) return cached;
  const batch = new Batch(parameters.ring);
  const store = new Store();
  const steps = recordTransformEncoding(
    batch,
    parameters,
    target,
    map.offsets,
    (offset) => map.diagonal(offset),
    map.split,
    store,
    new Dither(`mask ${map.id}`),
  );
  let step = steps.next();
  for (; !step.done; step = steps.next()) {
    batch.run();
    await pacer.advance();
  }
  masks.set(name, step.value, { size: store.bytes });
  return step.value;
}

/** Constants that are used once. Their whole limbs are borrowed from a workspace whose batch is empty. */
export class BorrowedConstants implements Allocator {
  readonly #workspace: Workspace;
  readonly #short = new Store();
  readonly #borrowed: Limb[] = [];

  constructor(workspace: Workspace) {
    this.#workspace = workspace;
  }

  limb(length: number): Limb {
    if (length !== this.#workspace.pool.length) return this.#short.limb(length);
    this.#borrowed.push(this.#workspace.pool.take());
    return this.#borrowed[this.#borrowed.length - 1];
  }

  of(values: ArrayLike<bigint>): Limb {
    return this.#short.of(values);
  }

  async encode(
    constants: readonly (Constant | undefined)[],
    target: Target,
    pacer: Pacer,
  ): Promise<(Plaintext | undefined)[]> {
    const { parameters, batch } = this.#workspace;
    const encoder = new Encoder(parameters, batch, target, this, this);
    const plaintexts: (Plaintext | undefined)[] = [];
    const dithers = new Map<string, Dither>();
    const encodeOne = ({ values, dither: name, index }: Constant): Plaintext => {
      const dither = dithers.get(name) ?? new Dither(name);
      dithers.set(name, dither);
      return encoder.factor(values(), 0, false, { dither, index });
    };
    for (const constant of constants) {
      plaintexts.push(constant && encodeOne(constant));
      await pacer.advance();
    }
    await batch.runInSlices(() => pacer.report(0));
    return plaintexts;
  }

  /** Call once the work that reads them is recorded. */
  release(): void {
    this.#workspace.release({ parts: [this.#borrowed] });
  }
}
