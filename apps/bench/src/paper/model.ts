import { levelsTaken, type Program, walk } from "@fame/hemm/internal";

// The CPU latency model: operations counted in a program, times what one of each was measured to take.

/** The operations that are timed alone, with their names in the report. */
export const OPERATION_LABELS = {
  rotate: "Whole Rot",
  hoisted: "Each further hoisted Rot",
  keySwitch: "Key switch, ModDown pending",
  plainHlt: "Plain HLT: CMult and Rescale",
  plainDiagonal: "Plain HLT: each Rot, CMult and Add",
  moHlt: "MO-HLT: ModUp and ModDown",
  fusedDiagonal: "MO-HLT: each fused rotation",
  multiply: "Mult, not relinearised",
  add: "Add",
  rescale: "Rescale",
} as const;

export type Operation = keyof typeof OPERATION_LABELS;

/** A number for each operation, by how many levels have already been used. */
export type ByDepth = readonly Readonly<Partial<Record<Operation, number>>>[];

/** The seconds that one of each operation takes, measured at one parameter set. */
export interface UnitCosts {
  /** The operations' times. Where it has fewer depths than a program, its last stands for the rest. */
  readonly byDepth: ByDepth;
  readonly key: number;
  readonly mask: number;
}

/** The operations in a program whose inputs are `start` levels below the top. */
export function countOperations(program: Program, start: number): ByDepth {
  const counts: Partial<Record<Operation, number>>[] = [];
  walk(program, new Array<number>(program.inputs).fill(start), (instruction, inputs) => {
    const depth = inputs.reduce((a, b) => Math.max(a, b));
    while (counts.length <= depth) counts.push({});
    const count = (operation: Operation, times = 1): void => {
      if (times > 0) counts[depth][operation] = (counts[depth][operation] ?? 0) + times;
    };
    switch (instruction.op) {
      case "transform": {
        const { maps, method } = instruction;
        const babies = maps.flatMap(({ plan }) => plan.babies);
        const rotations = (method === "plain" ? babies : [...new Set(babies)]).filter((step) => step !== 0).length;
        count(method === "plain" ? "plainHlt" : "moHlt", maps.length);
        count(method === "plain" ? "plainDiagonal" : "fusedDiagonal", rotations);
        for (const { plan } of maps) count("keySwitch", plan.giantRotations);
        // A diagonal that shares its rotation streams as many words as an Add does.
        const diagonals = maps.reduce((sum, { offsets }) => sum + offsets.length, 0);
        if (method !== "plain") count("add", diagonals - new Set(babies).size);
        break;
      }
      case "rotate":
        count("rotate");
        count("hoisted", instruction.steps.length - 1);
        break;
      case "shift":
      case "relinearize":
      case "realPart":
        count("keySwitch");
        break;
      case "multiply":
      case "multiplyPlain":
        count(
          "multiply",
          instruction.dimensions.reduce((a, b) => a * b),
        );
        break;
      case "rescale":
        count("rescale");
        break;
      default:
        count("add");
    }
    return instruction.outputs.map(() => depth + levelsTaken(instruction));
  });
  return counts;
}

/** The modelled time of the counted operations. */
export function modelledSeconds(counts: ByDepth, { byDepth }: UnitCosts): number {
  let seconds = 0;
  for (const [depth, row] of counts.entries()) {
    const costs = byDepth[Math.min(depth, byDepth.length - 1)];
    for (const [operation, times] of Object.entries(row)) seconds += times * (costs[operation as Operation] as number);
  }
  return seconds;
}
