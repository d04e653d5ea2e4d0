import type { KeyOptions } from "@fame/hemm";
import {
  chooseSuite,
  type Program,
  primeLevel,
  productLevel,
  requirementsOf,
  type Setting,
  tiled,
} from "@fame/hemm/internal";
import { FameError } from "@fame/math";
import { capture } from "./compiler/capture.ts";
import { checkFits, compile, type Executable, slotCount } from "./compiler/compile.ts";
import { codeBytes } from "./compiler/image.ts";
import { shapeSupplies } from "./compiler/supplies.ts";
import { type ModelledCost, modelCost } from "./model/cycles.ts";
import {
  type Configuration,
  checkOptions,
  configurationOf,
  configure,
  type HardwareOptions,
  type MemoryOptions,
  type MemoryTiming,
  memoryTiming,
} from "./spec/configuration.ts";

/** The HBM of an Alveo U280. */
export const HBM_BYTES = 8 * 2 ** 30;

/** The tiles of both operands and the result. More would outgrow the compiler's limit on steps, only slowly. */
const MOST_TILES = 1024;

const KEY_OPTIONS = ["shape", "algorithm", "hlt", "products", "precision", "parameters", "allowInsecure"];

export interface Target {
  /** With no preset and no `logN`, the hardware is built for the ring of the keys. */
  readonly hardware?: HardwareOptions;
  readonly memory?: MemoryOptions;
}

/** The options of `generateKeys`, but `shape` is 64 x 64 x 64 and `allowInsecure` is true by default. */
export interface EstimateOptions extends Target, KeyOptions {}

/** Bytes for each kind of limb. A word takes eight. */
type ByKind = Readonly<Record<"input" | "key" | "mask" | "twiddle" | "temporary", number>>;

/** Modelled. */
export interface Estimate extends ModelledCost {
  readonly hardware: Configuration;
  /** Of one PE. */
  readonly scratchpadBytes: number;
  /** At the hardware's clock. */
  readonly latencySeconds: number;
  readonly switchingKeys: number;
  /** With the instructions, they make `bytesRead`. */
  readonly loadedBytes: ByKind;
  /** The off-chip memory that the run needs. Keys count only the limbs that are read. */
  readonly capacityBytes: ByKind & Readonly<Record<"code" | "total", number>>;
}

export function summarize(executable: Executable, program: Program, memory: MemoryTiming): Estimate {
  const { streams, hardware, loaded, capacity, entry } = executable;
  const [cost, code] = [modelCost(streams, hardware, memory), codeBytes(executable)];
  return {
    ...cost,
    hardware: configurationOf(hardware),
    scratchpadBytes: hardware.scratchpadBytes,
    latencySeconds: cost.cycles / hardware.megahertz / 1e6,
    switchingKeys: requirementsOf(program).keys.size,
    loadedBytes: loaded,
    capacityBytes: { ...capacity, code, total: entry + code },
  };
}

/** Compiles any program with placeholders for its keys and data, and times the instructions. */
export async function estimateProgram(program: Program, setting: Setting, target: Target = {}): Promise<Estimate> {
  const { parameters } = setting;
  const [hardware, memory] = [configure(target.hardware, parameters.logN), memoryTiming(target.memory)];
  checkFits(parameters.ring, hardware);
  const { trace } = await capture(program, setting, shapeSupplies(program, parameters), slotCount(hardware));
  return summarize(compile(trace, hardware), program, memory);
}

/** What one product would take on the accelerator. It needs no keys, so it works where they would fit no machine. */
export async function estimate(options: EstimateOptions = {}): Promise<Estimate> {
  checkOptions("estimate", options, [...KEY_OPTIONS, "hardware", "memory"]);
  const { hardware, memory, shape = [64, 64, 64], allowInsecure = true, ...keys } = options;
  const suite = chooseSuite({ ...keys, shape, allowInsecure });
  const { parameters, step } = suite;
  checkFits(parameters.ring, configure(hardware, parameters.logN));
  const [m, l, n] = shape;
  const tilesOf = (rows: number, cols: number): number => tiled.tileCount({ rows, cols });
  if (tilesOf(m, l) + tilesOf(l, n) + tilesOf(m, n) > MOST_TILES)
    throw new FameError("too-large", `${shape.join("x")} has over ${MOST_TILES} tiles. Estimate a block of it.`);
  const program = suite.algorithm.product(shape, Number.MAX_SAFE_INTEGER, suite.hlt);
  const scales = new Array<number>(program.inputs).fill(2 ** parameters.logScale);
  const setting = { parameters, step, level: primeLevel(suite, productLevel(suite)), scales };
  return estimateProgram(program, setting, { hardware, memory });
}
