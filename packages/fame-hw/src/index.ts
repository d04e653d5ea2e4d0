export { FameError } from "@fame/math";
export { configure, type Hardware, type HardwareOptions, type MemoryTiming, PRESETS } from "./configuration.ts";
export { type Emitted, emit } from "./emit.ts";
export { type Estimate, type EstimateOptions, estimate, HBM_BYTES } from "./estimate.ts";
export { type Run, type SimulationOptions, simulate } from "./simulate.ts";
