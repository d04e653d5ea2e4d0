import { type Run, simulate } from "@fame/fame-hw";
import { multiply, serialize } from "@fame/hemm";
import type { Command } from "commander";
import { addExamples } from "../../flags/options.ts";
import { defineBinary } from "../../operations/binary.ts";
import { progress } from "../../terminal/progress.ts";
import { addHardwareFlags, addTimingFlags, countFromZero, cyclesText, type HardwareFlags, targetOf } from "./flags.ts";

export function defineSimulate(command: Command): void {
  command.description(
    'As "fame multiply", but computed by the accelerator\'s Verilog in Verilator, and checked bit for bit against the ' +
      "CPU. It needs verilator and g++. The first run of each configuration builds it: seconds at --dp 8, and minutes " +
      "at the full size.",
  );
  let runs: readonly Run[] = [];
  defineBinary(command, {
    activity: "Simulating",
    name: "multiply",
    key: "required",
    async apply(left, right, key) {
      const flags = command.opts<HardwareFlags & { seed?: number }>();
      const bars = new Map<string, (fraction: number) => void>();
      const onProgress = (fraction: number, phase: string): void => {
        if (phase === "building") bars.clear();
        if (!bars.has(phase)) bars.set(phase, progress(phase === "building" ? "Building the simulator" : "Simulating"));
        bars.get(phase)?.(fraction);
      };
      const simulation = await simulate(left, right, key, { ...targetOf(flags), seed: flags.seed, onProgress });
      if (Buffer.compare(serialize(simulation.result), serialize(await multiply(left, right, key))) !== 0)
        throw new Error("The accelerator's result differs from the CPU's");
      runs = simulation.runs;
      return simulation.result;
    },
    report({ fields, summary }) {
      const cycles = runs.reduce((sum, { simulated }) => sum + simulated.cycles, 0);
      const time = cyclesText(cycles, runs[0].modelled.hardware);
      return { fields: { ...fields, cycles, runs }, summary: `Simulated ${time}, with the CPU's bits. ${summary}` };
    },
  });
  addHardwareFlags(command);
  addTimingFlags(command);
  command.option(
    "--seed <NUMBER>",
    "for the memory's stalls and the registers' first values (default: 1)",
    countFromZero,
  );
  addExamples(
    command,
    "fame hw simulate A.ct B.ct --key keys/eval.key -o C.ct --dp 8",
    "fame hw simulate A.ct B.ct --key keys/eval.key -o C.ct --preset FAME-S",
  );
}
