import { createParameters, PAPER_SETS } from "@fame/ckks";
import { generalProduct, type Instruction, instructionsOf, type Program } from "@fame/hemm/internal";
import { estimateProgram } from "../estimate.ts";
import type { MemoryOptions } from "../spec/configuration.ts";
import { percent, startTable, threeDigits } from "./table.ts";

/** The program with a ModDown and Rescale after each ciphertext product, where `generalProduct` has one for the sum. */
function withRescaleAfterEachProduct(program: Program): Program {
  let lastId = program.outputs[0];
  const finalRescale = instructionsOf(program).at(-1) as Instruction;
  const rewrite = (instruction: Instruction): Instruction[] => {
    if (instruction === finalRescale) return [];
    if (instruction.op !== "relinearize") return [instruction];
    lastId++;
    return [
      { ...instruction, outputs: [lastId] },
      { op: "rescale", levels: 1, inputs: [lastId], outputs: instruction.outputs },
    ];
  };
  const stages = program.stages.map((stage) => stage.map((strand) => strand.flatMap(rewrite)));
  return { ...program, stages, outputs: finalRescale.inputs };
}

/** Prints how much 160-160-160 on FAME-L depends on two things that the paper leaves open. */
export async function reportLargest(): Promise<void> {
  const parameters = createParameters(PAPER_SETS["paper-c"], { allowInsecure: true });
  const context = {
    parameters,
    primesPerLevel: 1,
    ckksLevel: parameters.maxLevel,
    scales: [0, 1].map(() => 2 ** parameters.logScale),
  };
  const printRow = startTable("160-160-160 on FAME-L", "Cycles", "Latency (s)", "ALUs busy");
  const printVariant = async (name: string, program: Program, memory?: MemoryOptions): Promise<void> => {
    const machine = { hardware: { preset: "FAME-L" }, memory } as const;
    const { cycles, latencySeconds, busyCycles } = await estimateProgram(program, context, machine);
    printRow(name, cycles, threeDigits(latencySeconds), percent(busyCycles / cycles));
  };
  const program = generalProduct([160, 160, 160], "mo-hlt");
  await printVariant("With a Rescale after each product", withRescaleAfterEachProduct(program));
  await printVariant("With memory that stalls half the time", program, { stall: 0.5 });
}
