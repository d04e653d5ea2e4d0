import { expect, test } from "vitest";
import { codeBytes, imageOf, outputSpans, readOutputs } from "../compiler/image.ts";
import { modelRun } from "../model/cycles.ts";
import { configure, configureMemory } from "../spec/configuration.ts";
import { randomKernels } from "../testing/kernels.ts";
import { attachMemory } from "../testing/memory.ts";
import { recordSimulation } from "../testing/tools.ts";
import { accelerator } from "./top.ts";

test("the whole accelerator runs all ten kernels as the CPU does, twice, and then reports a fault", async (context) => {
  const hardware = configure({ logN: 6, dp: 4, pes: 2, bankLimbs: 2 });
  const { sim, replay } = recordSimulation(accelerator(hardware));
  const bytes = Buffer.alloc(2 ** 17);
  const memoryEdge = attachMemory(sim, bytes, ["code_0", "code_1", "hbm_0", "hbm_1"], ["hbm_0", "hbm_1"]);
  const runUntil = (entry: number, port: string) => {
    sim.set({ start: 1, entry }).tick().set({ start: 0 });
    for (let cycle = 0; cycle < 10_000 && !sim.get(port); cycle++) {
      if (cycle % 7 > 0) memoryEdge();
      sim.tick();
    }
    expect(sim.get(port)).toBe(1n);
  };
  let busBytes = 0;
  for (const seed of [1, 2]) {
    const { executable, expected, wordsOf } = randomKernels(hardware, seed, 1);
    expect(executable.entry + codeBytes(executable)).toBeLessThan(bytes.length);
    for (const segment of imageOf(executable)) bytes.set(segment.bytes, segment.address);
    runUntil(executable.entry, "done");
    const spans = outputSpans(executable).map(({ address, length }) => bytes.subarray(address, address + length));
    expect(wordsOf(readOutputs(executable, spans))).toEqual(expected);
    busBytes += modelRun(executable.streams, hardware, configureMemory()).busBytes;
  }
  expect(busBytes).toBeGreaterThan(0);
  expect(sim.get("fault")).toBe(0n);
  runUntil(bytes.length, "fault");
  await replay(context);
});
