import type { Batch } from "@fame/math/internal";

/** The result of a generator that records into `batch`. The batch is run at each yield. */
export function runRecording<T>(batch: Batch, recording: Generator<unknown, T>): T {
  let progress = recording.next();
  while (!progress.done) {
    batch.run();
    progress = recording.next();
  }
  return progress.value;
}
