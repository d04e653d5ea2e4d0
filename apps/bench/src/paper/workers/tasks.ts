import { type Benchmark, trialsOf } from "../benchmarks.ts";
import { studyOf } from "../study.ts";
import { accelerate, designOf } from "./hardware.ts";
import { measureProducts } from "./products.ts";
import { measureUnits } from "./units.ts";

/** Each runs in a process of its own, so that none inherits another's keys, caches or heap. */
export const TASKS = {
  study: (benchmark: Benchmark) => trialsOf(benchmark).map(studyOf),
  accelerate,
  design: designOf,
  units: measureUnits,
  products: measureProducts,
} as const;

export type Tasks = typeof TASKS;
