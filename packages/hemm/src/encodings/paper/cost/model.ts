import { expandedBytes, type KeyEntry } from "@fame/ckks/internal";
import type { KeyProfile } from "../../../keys/profile.ts";
import type { Shape } from "../../../matrix.ts";
import type { Program } from "../../../program/program.ts";
import { type CostSizes, type CostSymbols, type OnChipMemory, onChipMemory, sizesOf } from "./memory.ts";
import {
  type DiagonalCounts,
  formulaDiagonals,
  formulaOperations,
  type OperationCounts,
  trueDiagonals,
  trueOperations,
} from "./operations.ts";
import { offChipTraffic, type Traffic } from "./traffic.ts";

/** The paper's "43 MB" for the Alveo U280. Its MB are 2^20 bytes. */
export const U280_BYTES: number = 43 * 2 ** 20;

/** The paper's cost model for one product. `formula` is what the paper gives, and is there for `general` only. */
export interface CostModel {
  readonly shape: Shape;
  /** The least N that holds the matrices. The formula leaves out the result. */
  readonly ringDegree: { readonly formula?: number; readonly actual: number };
  /** For `general` only. */
  readonly diagonals?: { readonly formula: DiagonalCounts; readonly actual: DiagonalCounts };
  readonly operations: { readonly formula?: OperationCounts; readonly actual: OperationCounts };
  /** What goes into the equations. Set-A has the paper's one digit here, although it runs with one for each prime. */
  readonly symbols: CostSymbols;
  readonly sizes: CostSizes;
  /** All the switching keys as this library holds them: in 64-bit words, each at the highest level where it is used. */
  readonly keys: { readonly count: number; readonly bytes: number };
  readonly onChipMemory: OnChipMemory;
  readonly onChipBytes: number;
  /** The paper's Algorithm 1 passes whole ciphertexts from one operation to the next. MO-HLT passes limbs. */
  readonly traffic: { readonly plain: Traffic; readonly moHlt: Traffic };
}

/** One product, as the cost model reads it. */
export interface CostSubject {
  readonly profile: KeyProfile;
  /** Whether the parameters are the paper's Set-A. */
  readonly isSetA: boolean;
  readonly shape: Shape;
  readonly program: Program;
  readonly keys: readonly KeyEntry[];
  readonly onChipBytes: number;
}

export function modelCost({ profile, isSetA, shape, program, keys, onChipBytes }: CostSubject): CostModel {
  const { parameters } = profile;
  const symbols = {
    ringDegree: parameters.n,
    logQ: parameters.logQ,
    levels: parameters.maxLevel,
    specialPrimes: parameters.p.length,
    digits: isSetA ? 1 : parameters.digits.length,
  };
  const [m, l, n] = shape;
  const hasFormulas = profile.algorithm === "general";
  return {
    shape,
    ringDegree: {
      ...(hasFormulas && { formula: 2 ** Math.ceil(Math.log2(2 * l * Math.max(m, n))) }),
      actual: 2 * program.slots,
    },
    ...(hasFormulas && { diagonals: { formula: formulaDiagonals(shape), actual: trueDiagonals(shape) } }),
    operations: { ...(hasFormulas && { formula: formulaOperations(shape) }), actual: trueOperations(program) },
    symbols,
    sizes: sizesOf(symbols),
    keys: { count: keys.length, bytes: expandedBytes(parameters, keys) },
    onChipMemory: onChipMemory(symbols),
    onChipBytes,
    traffic: offChipTraffic(program, symbols, onChipBytes),
  };
}
