import type { Ciphertext, Parameters } from "@fame/ckks";
import { type EncryptedMatrix, type EvalKey, multiply, type Operand } from "@fame/hemm";
import { type Delegation, type Executor, Progress } from "@fame/hemm/internal";
import { FameError, Store, totalMemory } from "@fame/math/internal";
import { captureTrace } from "./compiler/capture.ts";
import { checkRingFits, compile, frameCount } from "./compiler/compile.ts";
import { realOperands } from "./compiler/operands.ts";
import { type Estimate, estimateExecutable, type MachineOptions } from "./estimate.ts";
import type { Cost } from "./model/cycles.ts";
import { checkOptions, formatValue, refuse } from "./spec/checks.ts";
import { configure, configureMemory, type Hardware } from "./spec/configuration.ts";
import { buildSystem, runSystem } from "./tools/system.ts";
import type { BuildOptions } from "./tools/verilator.ts";

/** A run that takes this many times the modelled cycles has hung. */
const HANG_FACTOR = 10;
/** The most progress reported before the end. It is a share of the modelled cycles, which a run may pass. */
const MAX_FRACTION_WHILE_RUNNING = 0.999;

export interface SimulationOptions extends MachineOptions, BuildOptions {
  /** The seed for the memory's stalls, the clocks' phase and the registers that have no reset. Default: 1. */
  readonly seed?: number;
  /** Called as the work goes. In each run, `fraction` is 0 while building, and then rises to exactly 1. */
  readonly onProgress?: (fraction: number, phase: "building" | "running") => void;
}

/** One program on the accelerator, from start to done. */
export interface Run {
  readonly simulated: Cost;
  readonly modelled: Estimate;
}

export interface Simulation {
  /** The product, with the same bits as the CPU's. */
  readonly result: EncryptedMatrix;
  /** One run, or more if an operand must first be transposed or rescaled. */
  readonly runs: readonly Run[];
}

function checkSimulationOptions(options: SimulationOptions): void {
  checkOptions("simulation", options, ["hardware", "memory", "seed", "cache", "signal", "onProgress"]);
  const { seed, cache, signal, onProgress } = options;
  if (cache !== undefined && (typeof cache !== "string" || cache === ""))
    refuse(`The cache must be the path of a folder, not ${formatValue(cache)}.`);
  if (signal !== undefined && typeof signal?.throwIfAborted !== "function")
    refuse(`The signal must be an AbortSignal, not ${formatValue(signal)}.`);
  if (onProgress !== undefined && typeof onProgress !== "function")
    refuse(`onProgress must be a function, not ${formatValue(onProgress)}.`);
  if (seed !== undefined && (!Number.isSafeInteger(seed) || seed < 0))
    refuse(`The seed must be a whole number, 0 or more, not ${formatValue(seed)}.`);
}

/** Refuses a simulated memory that would take over half of this machine's. */
function checkMemoryFits(bytes: number): void {
  if (2 * bytes <= totalMemory()) return;
  const gigabytes = (count: number): string => `${(count / 1e9).toFixed(1)} GB`;
  throw new FameError(
    "too-large",
    `The simulated memory needs ${gigabytes(bytes)}, which is over half of this machine's ` +
      `${gigabytes(totalMemory())}. Use estimate.`,
  );
}

/** The accelerator that the options describe, if it can compute with these parameters. */
function configureFor(parameters: Parameters, options: MachineOptions): Hardware {
  const hardware = configure(options.hardware, parameters.logN);
  checkRingFits(parameters.ring, hardware);
  return hardware;
}

/** Refuses options that `simulate` would refuse for keys with these parameters. It needs no key and builds nothing. */
export function checkSimulation(parameters: Parameters, options: SimulationOptions): void {
  checkSimulationOptions(options);
  configureMemory(options.memory);
  configureFor(parameters, options);
}

/** An executor that runs programs on the emitted Verilog in Verilator, in place of the CPU, and adds each to `runs`. */
export function verilatorExecutor(options: SimulationOptions, runs: Run[]): Executor {
  checkSimulationOptions(options);
  const { seed = 1, signal, onProgress } = options;
  const memory = configureMemory(options.memory);
  return async (program, context, inputs, keys) => {
    const { parameters } = context;
    const hardware = configureFor(parameters, options);
    onProgress?.(0, "building");
    const simulator = await buildSystem(hardware, options);
    const operands = realOperands(inputs, keys, new Progress({ signal }, 1));
    const { trace, outputs } = await captureTrace(program, context, operands, frameCount(hardware));
    const executable = compile(trace, hardware);
    const modelled = estimateExecutable(executable, program, memory);
    checkMemoryFits(modelled.capacityBytes.total);
    const onCycles = (cycles: number): void =>
      onProgress?.(Math.min(MAX_FRACTION_WHILE_RUNNING, cycles / modelled.cycles), "running");
    const mostCycles = HANG_FACTOR * modelled.cycles;
    const { cost, outputs: words } = await runSystem(simulator, executable, {
      memory,
      seed,
      mostCycles,
      onCycles,
      signal,
    });
    onProgress?.(1, "running");
    runs.push({ simulated: cost, modelled });
    const store = new Store(trace.outputs.length, parameters.n);
    return outputs.map(
      ({ level, scale, parts }): Ciphertext => ({
        parameters,
        fingerprint: inputs[0].fingerprint,
        level,
        scale,
        slots: program.slots,
        parts: parts.map((part) => part.map((value) => store.of(words.get(value) as BigUint64Array))),
      }),
    );
  };
}

/** `multiply`, computed by the emitted Verilog in Verilator. */
export async function simulate(
  a: Operand,
  b: Operand,
  key: EvalKey,
  options: SimulationOptions = {},
): Promise<Simulation> {
  const runs: Run[] = [];
  const delegation: Delegation = { executor: verilatorExecutor(options, runs), signal: options.signal };
  const result = await multiply(a, b, key, delegation);
  return { result, runs };
}
