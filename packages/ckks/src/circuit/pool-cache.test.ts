import { currentBackend } from "@fame/math/internal";
import { afterEach, expect, test, vi } from "vitest";
import { cachePool, dedicateMemory, takePool } from "./pool-cache.ts";

const LENGTH = 2 ** 17;
const backend = currentBackend();
afterEach(() => vi.useRealTimers());

/** Whether a pool of so many MiB is still there after so long. Its pages are never touched. */
function outlasts(mebibytes, milliseconds) {
  vi.useFakeTimers();
  const pool = takePool(backend, LENGTH);
  while (pool.peakBytes < mebibytes * 2 ** 20) pool.take();
  cachePool(backend, pool);
  vi.advanceTimersByTime(milliseconds);
  return takePool(backend, LENGTH) === pool;
}

test("a small pool stays, a large one goes after ten seconds, and a dedicated process keeps either", () => {
  expect([outlasts(512, 1e6), outlasts(513, 9999), outlasts(513, 10_000)]).toEqual([true, true, false]);
  cachePool(backend, takePool(backend, LENGTH));
  dedicateMemory(3 * 2 ** 20);
  expect(takePool(backend, LENGTH).peakBytes).toBe(3 * 2 ** 20);
  expect(outlasts(513, 1e6)).toBe(true);
});

test("a pool has one user at a time, and one length", () => {
  const pool = takePool(backend, 64);
  cachePool(backend, pool);
  expect([takePool(backend, 64) === pool, takePool(backend, 64) === pool]).toEqual([true, false]);
  cachePool(backend, pool);
  expect(takePool(backend, 128).length).toBe(128);
});
