import type { Dimensions } from "@fame/math/internal";
import type { LinearMap, Vector } from "./linear-map.ts";

/** A vector of complex slots. Values 0 to `inputs - 1` are the program's inputs; each other is set once. */
export type ValueId = number;

/** Plaintext slots, made on demand. Their real and imaginary parts are at most 1 in size. */
export interface Constant {
  values(): Vector;
  /**
   * The name of its dither, and its index there. No two constants of an operation share both, and a constant has the
   * same ones in a block of a product as in the whole.
   */
  readonly dither: string;
  readonly index: number;
}

/** Which of a product's two operands a mask belongs to. The executor tunes the result's scale through those masks. */
export type Side = "left" | "right";

export type Operation =
  /** One output for each map, applied to the one input. Takes a level. */
  | {
      readonly op: "transform";
      readonly maps: readonly LinearMap[];
      readonly method: "mo-hlt" | "plain";
      readonly side?: Side;
    }
  /** One output for each step: out[x] = in[x + step]. The rotations share a decomposition. */
  | { readonly op: "rotate"; readonly steps: readonly number[] }
  /** One rotation that leaves its ModDown pending, for sums that end in a `rescale`. */
  | { readonly op: "shift"; readonly step: number }
  /**
   * The M x N outputs are sums of slot-wise products of an M x K and a K x N grid of inputs, row-major and in that
   * order. M x N more inputs, if present, are added in, and this must be their last use. Needs `relinearize`.
   */
  | { readonly op: "multiply"; readonly dimensions: Dimensions }
  /** As `multiply`, where the K x N grid is of constants, absent for zero. Needs no `relinearize`. */
  | {
      readonly op: "multiplyPlain";
      readonly dimensions: Dimensions;
      readonly factors: readonly (Constant | undefined)[];
    }
  /** Times the imaginary unit, exactly and with no level. */
  | { readonly op: "multiplyByI" }
  | { readonly op: "multiplyInteger"; readonly factor: bigint }
  /** With `disjoint`, no slot is other than zero in both inputs, so the sum is no larger than they are. */
  | { readonly op: "add"; readonly disjoint?: boolean }
  /** These two leave a ModDown pending, like `shift`. */
  | { readonly op: "relinearize" }
  | { readonly op: "realPart" }
  /** Finishes a pending ModDown, and takes `levels` levels: one after a product, otherwise none. */
  | { readonly op: "rescale"; readonly levels: 0 | 1 };

export type Instruction = Operation & { readonly inputs: readonly ValueId[]; readonly outputs: readonly ValueId[] };

/** Instructions that run in order. */
export type Strand = readonly Instruction[];

/** Strands that use none of each other's outputs, so they can run side by side. */
export type Stage = readonly Strand[];

/** An algorithm for one shape, as data: the interpreter, the analyses and the executor all read it. */
export interface Program {
  readonly slots: number;
  readonly inputs: number;
  readonly stages: readonly Stage[];
  readonly outputs: readonly ValueId[];
}

export function instructionsOf(program: Program): Instruction[] {
  return program.stages.flat(2);
}

/** Runs a program over any kind of value, given what each instruction does to that kind. Returns the outputs. */
export function walk<T>(
  program: Program,
  inputs: readonly T[],
  step: (instruction: Instruction, inputs: T[]) => readonly T[],
): T[] {
  const values = [...inputs];
  for (const instruction of instructionsOf(program)) {
    const results = step(
      instruction,
      instruction.inputs.map((id) => values[id]),
    );
    for (const [i, id] of instruction.outputs.entries()) values[id] = results[i];
  }
  return program.outputs.map((id) => values[id]);
}

/** The inputs of a `multiply` or `multiplyPlain`, by role. */
export function gridsOf<T>(
  { op, dimensions: [m, k, n] }: Extract<Operation, { dimensions: Dimensions }>,
  inputs: readonly T[],
): { left: T[]; right: T[]; into: T[] | undefined } {
  const end = m * k + (op === "multiply" ? k * n : 0);
  return {
    left: inputs.slice(0, m * k),
    right: inputs.slice(m * k, end),
    into: inputs.length > end ? inputs.slice(end) : undefined,
  };
}
