import { memoized } from "../program/memo.ts";
import { type Instruction, type Program, walk } from "../program/program.ts";

/** What a program needs and does, whatever the parameters. A depth is the number of levels already used. */
export interface Requirements {
  readonly depth: number;
  /** For each key, the least depth at which it is used. A key is a rotation step, or is named. */
  readonly keys: ReadonlyMap<number | "relinearization" | "conjugation", number>;
  readonly counts: {
    /** Rot: key products for rotations. */
    readonly rotations: number;
    /** CMult: products with a mask or another plaintext. */
    readonly plaintextProducts: number;
    /** Mult: products of two ciphertexts. */
    readonly products: number;
    readonly relinearizations: number;
    readonly conjugations: number;
  };
}

export function levelsTaken(instruction: Instruction): number {
  return instruction.op === "transform" ? 1 : instruction.op === "rescale" ? instruction.levels : 0;
}

export const requirementsOf = memoized((program: Program): Requirements => {
  const keys = new Map<number | "relinearization" | "conjugation", number>();
  const counts = { rotations: 0, plaintextProducts: 0, products: 0, relinearizations: 0, conjugations: 0 };
  const depths = walk(program, new Array<number>(program.inputs).fill(0), (instruction, inputs) => {
    const depth = inputs.reduce((a, b) => Math.max(a, b));
    const use = (key: number | "relinearization" | "conjugation"): unknown =>
      keys.set(key, Math.min(depth, keys.get(key) ?? depth));
    switch (instruction.op) {
      case "transform": {
        const { maps, method } = instruction;
        const babies = maps.flatMap(({ plan }) => plan.babies).filter((step) => step !== 0);
        counts.rotations += method === "plain" ? babies.length : new Set(babies).size;
        for (const { plan, offsets } of maps) {
          plan.rotations.forEach(use);
          counts.rotations += plan.giantRotations;
          counts.plaintextProducts += offsets.length;
        }
        break;
      }
      case "rotate":
        instruction.steps.forEach(use);
        counts.rotations += instruction.steps.length;
        break;
      case "shift":
        use(instruction.step);
        counts.rotations++;
        break;
      case "multiply":
        counts.products += instruction.dimensions.reduce((a, b) => a * b);
        break;
      case "multiplyPlain":
        counts.plaintextProducts += instruction.dimensions[0] * instruction.factors.filter(Boolean).length;
        break;
      case "relinearize":
        use("relinearization");
        counts.relinearizations++;
        break;
      case "realPart":
        use("conjugation");
        counts.conjugations++;
    }
    return instruction.outputs.map(() => depth + levelsTaken(instruction));
  });
  return { depth: depths.reduce((a, b) => Math.max(a, b)), keys, counts };
});
