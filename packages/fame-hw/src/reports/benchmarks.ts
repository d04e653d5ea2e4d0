import { createParameters, PAPER_SETS } from "@fame/ckks";
import type { Shape } from "@fame/hemm";
import { generalProduct, type Instruction, instructionsOf, type Program } from "@fame/hemm/internal";
import { type Estimate, estimate, estimateProgram } from "../estimate.ts";
import { digits, gigabytes, percent, picked, table } from "./table.ts";

const SETS = [
  { parameters: "paper-a", preset: "FAME-S", side: 64 },
  { parameters: "paper-b", preset: "FAME-M", side: 128 },
  { parameters: "paper-c", preset: "FAME-L", side: 160 },
] as const;
const SHORT_SIDE = 16;

const BENCHMARKS = SETS.flatMap(({ side, ...set }) => {
  const shapes: Shape[] = [
    [side, side, SHORT_SIDE],
    [side, SHORT_SIDE, side],
    [SHORT_SIDE, side, side],
    [side, side, side],
  ];
  return shapes.map((shape) => [shape.join("-"), { ...set, shape }] as const);
});

/** The paper's twelve benchmarks, or those named like 64-16-64, by its own algorithm. */
export async function benchmarks(only: readonly string[]): Promise<void> {
  const chosen = picked(BENCHMARKS, only);
  const row = table(
    "m-l-n",
    "Hardware",
    "Cycles",
    "Latency (ms)",
    "ALUs busy",
    "Read (GB)",
    "Of it keys",
    "Written (GB)",
    "Keys",
    "Key capacity (GB)",
  );
  for (const [name, { shape, parameters, preset }] of chosen) {
    const cost = await estimate({ shape, parameters, algorithm: "general", hlt: "mo-hlt", hardware: { preset } });
    row(
      name,
      preset,
      cost.cycles,
      digits(1000 * cost.latencySeconds),
      percent(cost.busyCycles / cost.cycles / cost.hardware.pes),
      gigabytes(cost.bytesRead),
      percent(cost.loadedBytes.key / cost.bytesRead),
      gigabytes(cost.bytesWritten),
      cost.switchingKeys,
      gigabytes(cost.capacityBytes.key),
    );
  }
}

/** Gives each ciphertext product its own ModDown and Rescale, where `generalProduct` has one for the whole sum. */
function rescalingEachProduct(program: Program): Program {
  let fresh = program.outputs[0];
  const last = instructionsOf(program).at(-1) as Instruction;
  const rewrite = (instruction: Instruction): Instruction[] => {
    if (instruction.op !== "relinearize") return instruction === last ? [] : [instruction];
    const raised = [++fresh];
    return [
      { ...instruction, outputs: raised },
      { op: "rescale", levels: 1, inputs: raised, outputs: instruction.outputs },
    ];
  };
  const stages = program.stages.map((stage) => stage.map((strand) => strand.flatMap(rewrite)));
  return { ...program, stages, outputs: last.inputs };
}

/** 160-160-160 on FAME-L, and how much that depends on two things that the paper leaves open. */
export async function largest(): Promise<void> {
  const row = table("160-160-160 on FAME-L", "Cycles", "Latency (s)", "ALUs busy");
  const show = (name: string, { cycles, latencySeconds, busyCycles }: Estimate): void =>
    row(name, cycles, digits(latencySeconds), percent(busyCycles / cycles));
  const parameters = createParameters(PAPER_SETS["paper-c"], { allowInsecure: true });
  const setting = {
    parameters,
    step: 1,
    level: parameters.maxLevel,
    scales: [0, 1].map(() => 2 ** parameters.logScale),
  };
  const program = generalProduct([160, 160, 160], "mo-hlt");
  const hardware = { preset: "FAME-L" } as const;
  show("As compiled", await estimateProgram(program, setting, { hardware }));
  show(
    "With a Rescale after each product",
    await estimateProgram(rescalingEachProduct(program), setting, { hardware }),
  );
  show(
    "With memory that stalls half the time",
    await estimateProgram(program, setting, { hardware, memory: { stall: 0.5 } }),
  );
}
