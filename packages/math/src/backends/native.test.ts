import { spawnSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { findAddon } from "#platform";
import { findNttPrimes } from "../arithmetic/primes.ts";
import { Ring } from "../arithmetic/ring.ts";

const { addon } = findAddon();

describe.skipIf(!addon)("the addon", () => {
  test("a worker that is terminated in mid-batch leaves the process running", () => {
    const worker = `
      import { parentPort } from "node:worker_threads";
      import { useBackend } from "${new URL("../../dist/index.js", import.meta.url)}";
      import { Batch, findNttPrimes, Ring, Store } from "${new URL("../../dist/internal.js", import.meta.url)}";
      useBackend({ backend: "native", threads: 3 });
      const batch = new Batch(new Ring(15, findNttPrimes(15, [50])));
      for (const limb of new Store().limbs(4, 2 ** 15)) {
        for (let i = 0; i < 3000; i++) batch.task((k) => k.forward(0, limb, limb));
        batch.endStream();
      }
      await batch.runInSlices(() => parentPort.postMessage("busy"));`;
    const script = `
      import { once } from "node:events";
      import { Worker } from "node:worker_threads";
      for (let i = 0; i < 8; i++) {
        const worker = new Worker(new URL("data:text/javascript," + encodeURIComponent(process.argv[1])));
        await once(worker, "message");
        await worker.terminate();
      }`;
    const { status, signal, stderr } = spawnSync(process.execPath, ["--input-type=module", "--eval", script, worker]);
    expect({ status, signal, stderr: String(stderr) }).toEqual({ status: 0, signal: null, stderr: "" });
  });

  test("refuses numbers that would wrap or exhaust the memory", () => {
    const { primes, roots } = new Ring(6, findNttPrimes(6, [30]));
    const open = (logN) => addon.open("scalar", logN, BigUint64Array.from(primes), BigUint64Array.from(roots));
    const none = new Uint32Array(0);
    const commands = { code: none, tasks: none, starts: Uint32Array.of(0), progress: none, slabs: [] };
    const run = (scratchWords, threads, time) => addon.run(open(6), { ...commands, scratchWords }, threads, time);
    expect(run(0, 1, 0)).toBe(true);
    for (const logN of [6.5, 2 ** 32 + 6]) expect(() => open(logN)).toThrow(/32-bit count/);
    for (const words of [-1, Number.NaN]) expect(() => run(words, 1, 0)).toThrow(/32-bit count/);
    expect(() => run(2 ** 31, 1, 0)).toThrow(/scratch has 2147483648 words/);
    expect(() => run(0, 2 ** 32 + 1, 0)).toThrow(/32-bit count/);
    expect(() => run(0, 1, Number.NaN)).toThrow(/time/);
  });
});
