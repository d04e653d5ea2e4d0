import type { Batch } from "@fame/math/internal";

/** Drives a generator that records into `batch`, running the batch at each yield. */
export function runSteps<T>(batch: Batch, steps: Generator<unknown, T>): T {
  for (let step = steps.next(); ; step = steps.next()) {
    if (step.done) return step.value;
    batch.run();
  }
}
