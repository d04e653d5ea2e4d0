import { execFileSync } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { afterEach, expect, test } from "vitest";
import { startWorker } from "#platform";
import { Batch, findNttPrimes, Ring, Store, useBackend } from "../../../internal.ts";
import { words } from "../../../testing/fixtures.ts";
import { wasmBackend, wasmLanes } from "../index.ts";
import { moduleFor } from "../modules.ts";
import { openRunner } from "../runner.ts";
import { ControlBlock, WorkerState } from "./control-block.ts";
import { Schedule } from "./schedule.ts";
import { ThreadPool } from "./thread-pool.ts";

const ring = new Ring(12, findNttPrimes(12, [47, 50]));
const [lanes] = wasmLanes();
const start = words(ring.n, ring.primes[0], 1);
const alone = wasmBackend(lanes, 1);

afterEach(() => useBackend());

const backendOf = (pool) => ({ ...alone, open: (ring) => openRunner(ring, moduleFor(lanes, ring), pool) });

/** Three streams of tasks that depend on each other, enough to start the workers. Returns the batch and its result. */
function record(backend, memoryThreads = 2) {
  useBackend({ backend: "wasm", threads: memoryThreads });
  const batch = new Batch(ring, backend);
  const store = new Store();
  const all = [300, 900, 30].flatMap((steps) => {
    const limbs = Array.from({ length: 7 }, () => store.of(start));
    for (let i = 0; i < steps; i++) {
      const [a, b, c] = [i, i + 2, i + 3].map((at) => limbs[at % 7]);
      batch.task((k) => {
        k.forward(i % 2, k.scratch(0), a);
        k.combine(0, a, store.of([3n, BigInt(i), 1n]), [k.scratch(0), b]);
      });
      if (i % 3 === 0) batch.task((k) => k.subtract(0, c, c, a), 4);
    }
    batch.endStream();
    return limbs;
  });
  return [batch, () => Buffer.concat(all.map((limb) => Buffer.from(limb.words.slice().buffer))).toString("base64")];
}

function resultOn(backend, memoryThreads) {
  const [batch, result] = record(backend, memoryThreads);
  batch.run();
  return result();
}

const expected = resultOn(alone);

test("workers take part and give the same bits: at once, in interleaved slices, and after a cancellation", async () => {
  let control: ControlBlock;
  const backend = backendOf(
    new ThreadPool(2, (setup) => {
      control = new ControlBlock(setup.controlBlock);
      return startWorker(setup);
    }),
  );
  for (let round = 0; round < 200 && !control?.heartbeat; round++) expect(resultOn(backend) === expected).toBe(true);
  expect(control.heartbeat).toBeGreaterThan(0);

  const cancelled = record(backend)[0].runInSlices(() => {
    throw new Error("cancelled");
  });
  await cancelled.catch(() => {});
  const both = [record(backend), record(backend)];
  await Promise.all(both.map(([batch]) => batch.runInSlices()));
  for (const [, result] of both) expect(result() === expected).toBe(true);
});

test("small batches and unshared memory start no worker", () => {
  let started = 0;
  const backend = backendOf(new ThreadPool(1, () => void started++));
  expect(resultOn(backend, 1) === expected).toBe(true);
  useBackend({ backend: "wasm", threads: 2 });
  const batch = new Batch(ring, backend);
  for (const limb of new Store().limbs(20, ring.n)) batch.task((k) => k.forward(0, limb, limb));
  batch.run();
  expect(started).toBe(0);
});

test.each([
  ["cannot be started", () => undefined],
  ["ends at once", () => new Worker("", { eval: true })],
])("the calling thread does the work of a worker that %s", async (_, start) => {
  const backend = backendOf(new ThreadPool(2, start));
  expect(resultOn(backend) === expected).toBe(true);
  await sleep(100);
  expect(resultOn(backend) === expected).toBe(true);
});

test("a worker that is lost in a task fails that batch and no other", () => {
  let started = 0;
  const lost = ({ controlBlock, index }) => {
    if (started++ > 0) return undefined;
    new ControlBlock(controlBlock).changeState(index, WorkerState.starting, WorkerState.idle);
    return {
      postMessage({ batch }) {
        const schedule = new Schedule(batch.commands, batch.schedule);
        schedule.enter();
        schedule.claim();
      },
    };
  };
  const backend = backendOf(new ThreadPool(1, lost, 5));
  expect(() => resultOn(backend)).toThrow(/worker thread failed.*FAME_THREADS=1/);
  expect(resultOn(backend) === expected).toBe(true);
  expect(started).toBe(2);
});

/** Runs `round` in a new process, on the build, with no turn of the event loop. Returns the peak memory in MB. */
function peakAfter(rounds, threads, round) {
  const script = `
    import { Batch, findNttPrimes, Ring, Store, useBackend } from "${new URL("../../../../dist/internal.js", import.meta.url)}";
    useBackend({ backend: "wasm", threads: ${threads} });
    const primes = findNttPrimes(15, [40, 41, 42, 43]);
    const ring = new Ring(15, primes);
    let peak = 0;
    for (let i = 0; i < ${rounds}; i++) {
      ${round}
      peak = Math.max(peak, process.memoryUsage.rss());
    }
    console.log(peak / 2 ** 20);`;
  return Number(execFileSync(process.execPath, ["--input-type=module", "--eval", script], { timeout: 150_000 }));
}

test("3 GB of shared slabs come and go in a fraction of that, and the process ends by itself", () => {
  const round = `
    const batch = new Batch(ring);
    for (const limb of new Store(32, ring.n).limbs(32, ring.n)) batch.task((k) => k.add(0, limb, limb, limb));
    batch.run();`;
  expect(peakAfter(400, 3, round)).toBeLessThan(800);
});

test("the tables of dropped rings are freed", () => {
  const round = `
    const batch = new Batch(new Ring(15, primes));
    const limb = new Store().limb(ring.n);
    primes.forEach((_, prime) => batch.task((k) => k.forward(prime, k.scratch(prime), limb)));
    batch.run();`;
  expect(peakAfter(400, 2, round)).toBeLessThan(600);
});
