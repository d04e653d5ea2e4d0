import type { KeyOptions, Shape } from "@fame/hemm";
import {
  ALGORITHMS,
  chooseSuite,
  generalProduct,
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
import type { Role } from "./compiler/trace.ts";
import {
  configure,
  type Hardware,
  type HardwareOptions,
  type MemoryTiming,
  memoryTiming,
  refuse,
  withDefaults,
} from "./configuration.ts";
import { type ModelledCost, modelCost } from "./model/cycles.ts";

/** The HBM of an Alveo U280. */
export const HBM_BYTES = 8 * 2 ** 30;

/** The tiles of both operands and the result. More would outgrow the compiler's limit on steps, only slowly. */
const MOST_TILES = 1024;

export interface Target {
  /** With no preset and no `logN`, the hardware is built for the ring of the keys. */
  readonly hardware?: HardwareOptions;
  readonly memory?: Partial<MemoryTiming>;
}

export interface EstimateOptions extends Target, Pick<KeyOptions, "products" | "precision" | "parameters"> {
  /** Default: 64 x 64 x 64. */
  readonly shape?: Shape;
  /**
   * One that keys can be made for; default: `tile`. Or `paper`, the paper's Algorithm 2 with MO-HLT as written, a key
   * for every diagonal. (`general` leaves that for baby and giant steps when the keys would be many.)
   */
  readonly algorithm?: KeyOptions["algorithm"] | "paper";
}

/** Modelled. */
export interface Estimate extends ModelledCost {
  readonly hardware: Hardware;
  /** At the hardware's clock. */
  readonly seconds: number;
  readonly switchingKeys: number;
  /** The bytes read of each kind of limb. */
  readonly loaded: Readonly<Record<Role, number>>;
  /** The memory that each kind of limb takes, in 64-bit words. Keys count only the limbs that are read. */
  readonly capacity: Readonly<Record<Role | "code" | "total", number>>;
}

export function hardwareFor(logN: number, options: HardwareOptions = {}): Hardware {
  return configure(options?.preset === undefined && options?.logN === undefined ? { ...options, logN } : options);
}

export function summarize(executable: Executable, program: Program, memory: MemoryTiming): Estimate {
  const { streams, hardware, loaded, capacity, entry } = executable;
  const [cost, code] = [modelCost(streams, hardware, memory), codeBytes(executable)];
  return {
    ...cost,
    hardware,
    seconds: cost.cycles / hardware.megahertz / 1e6,
    switchingKeys: requirementsOf(program).keys.size,
    loaded,
    capacity: { ...capacity, code, total: entry + code },
  };
}

/** Compiles any program with placeholders for its keys and data, and times the instructions. */
export async function estimateProgram(program: Program, setting: Setting, target: Target = {}): Promise<Estimate> {
  const { parameters } = setting;
  const [hardware, memory] = [hardwareFor(parameters.logN, target.hardware), memoryTiming(target.memory)];
  checkFits(parameters.ring, hardware);
  const { trace } = await capture(program, setting, shapeSupplies(program, parameters), slotCount(hardware));
  return summarize(compile(trace, hardware), program, memory);
}

/** What one product would take on the accelerator. It needs no keys, so it works where they would fit no machine. */
export async function estimate(options: EstimateOptions = {}): Promise<Estimate> {
  const unset = { products: undefined, precision: undefined, parameters: undefined, hardware: {}, memory: {} };
  const given = withDefaults<EstimateOptions>({ shape: [64, 64, 64], algorithm: "tile", ...unset }, options);
  const { algorithm, hardware, memory, ...keys } = given as Required<EstimateOptions>;
  const choices = ["paper", ...Object.keys(ALGORITHMS)];
  if (!choices.includes(algorithm))
    refuse(`There is no algorithm ${JSON.stringify(algorithm)}. Choose from: ${choices.join(", ")}.`);
  const suite = chooseSuite({ ...keys, algorithm: algorithm === "paper" ? "general" : algorithm, allowInsecure: true });
  const { parameters, step } = suite;
  checkFits(parameters.ring, hardwareFor(parameters.logN, hardware));
  const [m, l, n] = keys.shape;
  const tilesOf = (rows: number, cols: number): number => tiled.tileCount({ rows, cols });
  if (tilesOf(m, l) + tilesOf(l, n) + tilesOf(m, n) > MOST_TILES)
    throw new FameError("too-large", `${keys.shape.join("x")} has over ${MOST_TILES} tiles. Estimate a block of it.`);
  const program =
    algorithm === "paper"
      ? generalProduct(keys.shape, "mo-hlt")
      : suite.algorithm.product(keys.shape, Number.MAX_SAFE_INTEGER);
  const scales = new Array<number>(program.inputs).fill(2 ** parameters.logScale);
  const setting = { parameters, step, level: primeLevel(suite, productLevel(suite)), scales };
  return estimateProgram(program, setting, { hardware, memory });
}
