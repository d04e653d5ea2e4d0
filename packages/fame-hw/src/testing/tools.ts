import { fileURLToPath } from "node:url";
import { expect, type TestContext } from "vitest";
import { lacks } from "../../../../tools/harness/test-tools.ts";
import { clockName, resetName } from "../dsl/graph.ts";
import { type Design, Simulator } from "../dsl/index.ts";
import { safeName } from "../dsl/naming.ts";
import { runTool } from "../tools/process.ts";
import { buildSimulator } from "../tools/verilator.ts";

export const cache = fileURLToPath(new URL("../../../../node_modules/.cache/fame-hw", import.meta.url));

/** A simulator that notes every tick. `replay` gives Verilator the same inputs, and expects the same outputs. */
export function recordSimulation(design: Design) {
  const sim = new Simulator(design);
  const { inputs, outputs, domains } = design.graph;
  const stimulus: string[] = [];
  const expected: string[] = [];
  const hex = (ports: Iterable<string>) => [...ports].map((port) => sim.get(port).toString(16));
  sim.observe((edge) => {
    const resets = [...domains].map(() => +edge.reset);
    stimulus.push([...hex(inputs.keys()), ...resets, ...[...domains].map((d) => +edge.domains.includes(d))].join(" "));
    expected.push(hex(outputs.keys()).join(" "));
  });
  sim.reset();

  async function replay({ skip }: TestContext) {
    if (lacks("verilator", "c++")) skip();
    const ports = {
      INPUTS: [...[...inputs.keys()].map(safeName), ...[...domains].map(resetName)],
      CLOCKS: [...domains].map(clockName),
      OUTPUTS: [...outputs.keys()].map(safeName),
    };
    const program = await buildSimulator(design, { source: "replay.cc", ports, optimize: false }, { cache });
    const lines = await runTool(program, [], { input: stimulus.join("\n") });
    // The first tick is the reset, before which Verilog's registers have no values.
    const actual = lines.map((line) => line.trim().replace(/\b0+(?=\w)/g, ""));
    const wrong = expected.findIndex((line, tick) => tick > 0 && line !== actual[tick]);
    expect(actual[wrong], `tick ${wrong}`).toBe(expected[wrong]);
    expect(actual.length).toBeGreaterThan(1);
  }
  return { sim, replay };
}

/** Feeds one stimulus a cycle, and returns what `read` gives for each after the design's latency. */
export function streamThrough<T>(sim: Simulator, design: Design, stimuli: readonly object[], read: () => T): T[] {
  const latency = design.latency as number;
  const results: T[] = [];
  for (let cycle = 0; cycle < stimuli.length + latency; cycle++) {
    sim.set({ ...stimuli[cycle] });
    if (cycle >= latency) results.push(read());
    sim.tick();
  }
  return results;
}
