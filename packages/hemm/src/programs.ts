/** Algorithms as data, for the benchmarks and the hardware compiler. It may change in any release. */
export { ALGORITHMS, type Algorithm } from "./algorithms/catalogue.ts";
export { generalProduct, generalSlots, type TransformMethod } from "./algorithms/general.ts";
export { type Layout, pack, tight, tiled, unpackInto } from "./algorithms/layout.ts";
export { tileProduct } from "./algorithms/tile/product.ts";
export { estimateMemory } from "./analysis/memory.ts";
export { estimateNoise } from "./analysis/noise.ts";
export { type Requirements, requirementsOf } from "./analysis/requirements.ts";
export type { Setting } from "./analysis/setting.ts";
export { interpret } from "./program/interpreter.ts";
export type { LinearMap } from "./program/linear-map.ts";
export { type Instruction, instructionsOf, type Program } from "./program/program.ts";
