import { expandedBytes } from "@fame/ckks/internal";
import { describeValue, FameError } from "@fame/math/internal";
import { TILE } from "../algorithms/layout.ts";
import { chooseSuite, type KeyOptions } from "../keys/choose.ts";
import { inventoryOf } from "../keys/inventory.ts";
import { layoutOf, productLevel } from "../keys/suite.ts";
import type { Shape } from "../matrix.ts";
import { programFor } from "../operations/product-programs.ts";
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
const U280_BYTES = 43 * 2 ** 20;

export interface CostOptions extends KeyOptions {
  /** The on-chip memory that `traffic` is for. Default: the Alveo U280's 43 MiB. */
  readonly onChipBytes?: number;
}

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
  /** The paper's Algorithm 1 passes whole ciphertexts from step to step. MO-HLT passes limbs. */
  readonly traffic: { readonly plain: Traffic; readonly moHlt: Traffic };
}

/** Counts, sizes, on-chip memory and off-chip traffic, all modelled. It makes no key, so it refuses none as too large. */
export function costModel(options: CostOptions = {}): CostModel {
  const suite = chooseSuite(options, ["onChipBytes"]);
  const { shape = [TILE, TILE, TILE], onChipBytes = U280_BYTES } = options;
  if (!(Number.isFinite(onChipBytes) && onChipBytes >= 0)) {
    throw new FameError(
      "invalid-input",
      `The on-chip memory (onChipBytes, --on-chip) must be a number, 0 or more, not ${describeValue(onChipBytes)}.`,
    );
  }
  const { parameters } = suite;
  const symbols = {
    ringDegree: parameters.n,
    logQ: parameters.logQ,
    levels: parameters.maxLevel,
    specialPrimes: parameters.p.length,
    digits: options.parameters === "paper-a" ? 1 : parameters.digits.length,
  };
  const [m, l, n] = shape;
  const general = suite.algorithm.name === "general";
  const program = programFor(suite, shape, productLevel(suite));
  const keys = inventoryOf(suite);
  return {
    shape,
    ringDegree: {
      ...(general && { formula: 2 ** Math.ceil(Math.log2(2 * l * Math.max(m, n))) }),
      actual: 2 * layoutOf(suite).slots,
    },
    ...(general && { diagonals: { formula: formulaDiagonals(shape), actual: trueDiagonals(shape) } }),
    operations: { ...(general && { formula: formulaOperations(shape) }), actual: trueOperations(program) },
    symbols,
    sizes: sizesOf(symbols),
    keys: { count: keys.length, bytes: expandedBytes(parameters, keys) },
    onChipMemory: onChipMemory(symbols),
    onChipBytes,
    traffic: offChipTraffic(program, symbols, onChipBytes),
  };
}
