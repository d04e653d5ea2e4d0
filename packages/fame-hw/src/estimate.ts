import type { KeyOptions } from "@fame/hemm";
import {
  chooseProfile,
  encodingFor,
  type Program,
  type ProgramContext,
  productLevel,
  requirementsOf,
  toCkksLevel,
} from "@fame/hemm/internal";
import { FameError } from "@fame/math";
import { captureTrace } from "./compiler/capture.ts";
import { checkRingFits, compile, type Executable, frameCount } from "./compiler/compile.ts";
import { codeBytes } from "./compiler/image.ts";
import { placeholderOperands } from "./compiler/operands.ts";
import { type ModelledCost, modelRun } from "./model/cycles.ts";
import { checkOptions } from "./spec/checks.ts";
import {
  type Configuration,
  configurationOf,
  configure,
  configureMemory,
  type HardwareOptions,
  type MemoryOptions,
  type MemoryTiming,
} from "./spec/configuration.ts";

/** The HBM of an Alveo U280. */
export const HBM_BYTES = 8 * 2 ** 30;

/**
 * The most tiles in both operands and the result together. More would meet the compiler's limit on steps, but slowly.
 */
const MAX_TILES = 1024;

const KEY_OPTIONS = ["shape", "algorithm", "hlt", "products", "precision", "parameters", "allowInsecure"];

/** The accelerator and the memory that a product runs on. */
export interface MachineOptions {
  /** With no preset and no `logN`, the hardware is built for the ring of the keys. */
  readonly hardware?: HardwareOptions;
  readonly memory?: MemoryOptions;
}

/** The options of `generateKeys`, but `shape` is 64 x 64 x 64 and `allowInsecure` is true by default. */
export interface EstimateOptions extends MachineOptions, KeyOptions {}

/** Bytes for each kind of limb. A word takes eight. */
type BytesByRole = Readonly<Record<"input" | "key" | "mask" | "twiddle" | "temporary", number>>;

/** What a run takes, by the instruction-level model. */
export interface Estimate extends ModelledCost {
  readonly hardware: Configuration;
  /** The size of one PE's scratchpad. */
  readonly scratchpadBytes: number;
  /** The cycles as time, at the hardware's clock. */
  readonly latencySeconds: number;
  readonly switchingKeys: number;
  /** The limbs that are loaded. With the instructions, they make `bytesRead`. */
  readonly loadedBytes: BytesByRole;
  /** The off-chip memory that the run needs. Keys count only the limbs that are read. */
  readonly capacityBytes: BytesByRole & Readonly<Record<"code" | "total", number>>;
}

export function estimateExecutable(executable: Executable, program: Program, memory: MemoryTiming): Estimate {
  const { streams, hardware, loaded, capacity, entry } = executable;
  const cost = modelRun(streams, hardware, memory);
  const code = codeBytes(executable);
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

/** What any program would take on the accelerator. It is compiled with placeholders for its keys and data. */
export async function estimateProgram(
  program: Program,
  context: ProgramContext,
  machine: MachineOptions = {},
): Promise<Estimate> {
  const { parameters } = context;
  const hardware = configure(machine.hardware, parameters.logN);
  const memory = configureMemory(machine.memory);
  checkRingFits(parameters.ring, hardware);
  const { trace } = await captureTrace(
    program,
    context,
    placeholderOperands(program, parameters),
    frameCount(hardware),
  );
  return estimateExecutable(compile(trace, hardware), program, memory);
}

/** What one product would take on the accelerator. It needs no keys, so it works where they would fit no machine. */
export async function estimate(options: EstimateOptions = {}): Promise<Estimate> {
  checkOptions("estimate", options, [...KEY_OPTIONS, "hardware", "memory"]);
  const { hardware, memory, shape = [64, 64, 64], allowInsecure = true, ...keys } = options;
  const profile = chooseProfile({ ...keys, shape, allowInsecure });
  const { parameters, primesPerLevel } = profile;
  const encoding = encodingFor(profile);
  checkRingFits(parameters.ring, configure(hardware, parameters.logN));
  const [m, l, n] = shape;
  const countTiles = (rows: number, cols: number): number => encoding.layout().ciphertextCount({ rows, cols });
  const tiles = countTiles(m, l) + countTiles(l, n) + countTiles(m, n);
  if (tiles > MAX_TILES) {
    throw new FameError(
      "too-large",
      `The operands and the result of ${shape.join("x")} have ${tiles} tiles, and a product of over ${MAX_TILES} tiles ` +
        "is too large to compile. Estimate a block of it.",
    );
  }
  const program = encoding.product({ shape });
  const scales = new Array<number>(program.inputs).fill(2 ** parameters.logScale);
  const context = { parameters, primesPerLevel, ckksLevel: toCkksLevel(profile, productLevel(profile)), scales };
  return estimateProgram(program, context, { hardware, memory });
}
