import type { Ciphertext } from "@fame/ckks";
import { type EncryptedMatrix, type EvalKey, multiply, type Operand } from "@fame/hemm";
import { type Delegation, type Executor, Pacer } from "@fame/hemm/internal";
import { FameError, Store, totalMemory } from "@fame/math/internal";
import { capture } from "./compiler/capture.ts";
import { checkFits, compile, slotCount } from "./compiler/compile.ts";
import { realSupplies } from "./compiler/supplies.ts";
import { type Estimate, summarize, type Target } from "./estimate.ts";
import type { Cost } from "./model/cycles.ts";
import { checkOptions, configure, memoryTiming, refuse, shown } from "./spec/configuration.ts";
import { buildSystem, runSystem } from "./tools/system.ts";
import type { BuildOptions } from "./tools/verilator.ts";

/** A run that takes this many times the modelled cycles has hung. */
const PATIENCE = 10;
/** Progress is measured against the modelled cycles, which a run may pass. */
const NEARLY_DONE = 0.999;

export interface SimulationOptions extends Target, BuildOptions {
  /** For the memory's stalls, the clocks' phase and the registers that have no reset. Default: 1. */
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
  /** The CPU's, bit for bit. */
  readonly result: EncryptedMatrix;
  /** One, or more if an operand must first be transposed or rescaled. */
  readonly runs: readonly Run[];
}

/** Runs programs on the emitted Verilog in Verilator, in place of the CPU, and adds each to `runs`. */
export function verilatorExecutor(options: SimulationOptions, runs: Run[]): Executor {
  checkOptions("simulation", options, ["hardware", "memory", "seed", "cache", "signal", "onProgress"]);
  const { seed = 1, cache, signal, onProgress } = options;
  if (cache !== undefined && (typeof cache !== "string" || cache === ""))
    refuse(`The cache must be the path of a folder, not ${shown(cache)}.`);
  if (signal !== undefined && typeof signal?.throwIfAborted !== "function") refuse("signal must be an AbortSignal.");
  if (onProgress !== undefined && typeof onProgress !== "function") refuse("onProgress must be a function.");
  const memory = memoryTiming(options.memory);
  if (!Number.isSafeInteger(seed) || seed < 0)
    refuse(`The seed must be a whole number, 0 or more, not ${shown(seed)}.`);
  return async (program, setting, inputs, keys) => {
    const { parameters } = setting;
    const hardware = configure(options.hardware, parameters.logN);
    checkFits(parameters.ring, hardware);
    onProgress?.(0, "building");
    const simulator = await buildSystem(hardware, options);
    const supplies = realSupplies(inputs, keys, new Pacer({ signal }, 1));
    const { trace, outputs } = await capture(program, setting, supplies, slotCount(hardware));
    const executable = compile(trace, hardware);
    const modelled = summarize(executable, program, memory);
    if (2 * modelled.capacityBytes.total > totalMemory()) {
      const gigabytes = (modelled.capacityBytes.total / 1e9).toFixed(1);
      throw new FameError("too-large", `The simulated memory needs ${gigabytes} GB, too much here. Use estimate.`);
    }
    const onCycles = (cycles: number): void => onProgress?.(Math.min(NEARLY_DONE, cycles / modelled.cycles), "running");
    const mostCycles = PATIENCE * modelled.cycles;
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
  return { result: await multiply(a, b, key, delegation), runs };
}
