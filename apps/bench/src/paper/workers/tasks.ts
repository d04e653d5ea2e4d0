import { analyseTrial } from "../analysis.ts";
import { type Benchmark, trialsOf } from "../benchmarks.ts";
import { modelAccelerator, summariseDesign } from "./hardware.ts";
import { measureProducts } from "./products.ts";
import { measureUnits } from "./units.ts";

/** The work that runs in a process of its own, so that none inherits another's keys, caches or heap. */
export const WORKER_TASKS = {
  analysis: (benchmark: Benchmark) => trialsOf(benchmark).map(analyseTrial),
  accelerator: modelAccelerator,
  design: summariseDesign,
  units: measureUnits,
  products: measureProducts,
} as const;

export type Tasks = typeof WORKER_TASKS;
