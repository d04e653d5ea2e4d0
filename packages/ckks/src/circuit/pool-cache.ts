import { type Backend, currentBackend, Pool } from "@fame/math/internal";

/** Fresh pages are slow, so a pool is kept for the next workspace. One larger than this is kept only for a while. */
const KEPT_POOL_BYTES = 2 ** 29;
const KEPT_MILLISECONDS = 10_000;

const keptPools = new WeakMap<Backend, { pool: Pool | undefined }>();
let dedicated = false;

/** The pool that was kept, if its limbs have this length, and otherwise a new one. */
export function takePool(backend: Backend, length: number): Pool {
  const kept = keptPools.get(backend);
  const pool = kept?.pool;
  if (kept) kept.pool = undefined;
  return pool?.length === length ? pool : new Pool(length);
}

/** Keeps a pool, emptied, for the next `takePool`. */
export function cachePool(backend: Backend, pool: Pool): void {
  const kept: { pool: Pool | undefined } = { pool };
  pool.reset();
  keptPools.set(backend, kept);
  if (dedicated || pool.peakBytes <= KEPT_POOL_BYTES) return;
  const timer = setTimeout(() => {
    kept.pool = undefined;
  }, KEPT_MILLISECONDS);
  // Only Node's timers have `unref`, and only they would keep a program from ending.
  timer.unref?.();
}

/** For a process that does nothing else: grows the kept pool to `bytes` now, and keeps any pool from then on for good. */
export function dedicateMemory(bytes: number): void {
  dedicated = true;
  const pool = keptPools.get(currentBackend())?.pool;
  if (!pool) return;
  // Writing to a limb makes the system map its pages.
  while (pool.peakBytes < bytes) pool.take().halves.fill(0);
  pool.reset();
}
