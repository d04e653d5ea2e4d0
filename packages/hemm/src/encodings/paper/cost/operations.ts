import { sumOf } from "../../../collections.ts";
import type { Shape } from "../../../matrix.ts";
import { requirementsOf } from "../../../program/analyses/requirements.ts";
import { instructionsOf, type Program } from "../../../program/program.ts";
import { generalMaps } from "../general.ts";

/** The columns of the paper's complexity table. */
export interface OperationCounts {
  readonly add: number;
  readonly mult: number;
  readonly cmult: number;
  readonly rot: number;
  readonly depth: number;
}

/** The non-zero diagonals of Algorithm 2's transforms. Those of epsilon and omega are summed over every k. */
export type DiagonalCounts = Readonly<Record<"sigma" | "tau" | "epsilon" | "omega", number>>;

export function formulaDiagonals([m, l, n]: Shape): DiagonalCounts {
  return {
    sigma: 2 * Math.min(m, l) - 1,
    tau: 2 * Math.min(n, l) - 1,
    epsilon: l * (Math.floor(n / l) + 1),
    omega: l * (m === l ? 2 : n * (Math.floor(m / l) + 2)),
  };
}

/** From the index maps, where offsets that agree modulo the slot count are one diagonal. */
export function trueDiagonals(shape: Shape): DiagonalCounts {
  const { skews, shifts } = generalMaps(shape, false);
  return {
    sigma: skews.left.offsets.length,
    tau: skews.right.offsets.length,
    epsilon: sumOf(shifts.map(({ left }) => left.offsets.length)),
    omega: sumOf(shifts.map(({ right }) => right.offsets.length)),
  };
}

export function formulaOperations(shape: Shape): OperationCounts {
  const diagonals = sumOf(Object.values(formulaDiagonals(shape)));
  return { add: diagonals + shape[1], mult: shape[1], cmult: diagonals, rot: diagonals, depth: 3 };
}

/** A sum of d terms is d - 1 additions, and a rotation by 0 is none. */
export function trueOperations(program: Program): OperationCounts {
  let add = 0;
  for (const instruction of instructionsOf(program)) {
    if (instruction.op === "add" || instruction.op === "realPart") add++;
    if (instruction.op === "transform") for (const { offsets } of instruction.maps) add += offsets.length - 1;
    if (instruction.op === "multiply") {
      const [m, k, n] = instruction.dimensions;
      const accumulates = instruction.inputs.length > m * k + k * n;
      add += m * n * (accumulates ? k : k - 1);
    }
  }
  const { counts, depth } = requirementsOf(program);
  return { add, mult: counts.products, cmult: counts.plaintextProducts, rot: counts.rotations, depth };
}
