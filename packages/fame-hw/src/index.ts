export { FameError, type FameErrorCode } from "@fame/math";
export type { Resources } from "./dsl/index.ts";
export { type Emitted, emit } from "./emit.ts";
export { type Estimate, type EstimateOptions, estimate, HBM_BYTES } from "./estimate.ts";
export type { Cost } from "./model/cycles.ts";
export { type Run, type Simulation, type SimulationOptions, simulate } from "./simulate.ts";
export {
  type Configuration,
  type HardwareOptions,
  type MemoryOptions,
  PRESETS,
  type PresetName,
} from "./spec/configuration.ts";
