import { hostname } from "node:os";
import { type Job, UnrecoverableError, WaitingError } from "bullmq";
import { describeFailure } from "../errors/failure.ts";
import { Refusal } from "../errors/refusal.ts";
import { printMessage } from "../terminal/messages.ts";
import { bytesText, sizeText } from "../terminal/text.ts";
import { BlockRunner } from "./block-runner.ts";
import { checkRecord } from "./records.ts";
import type { Store } from "./store.ts";

const REPORT_MILLISECONDS = 250;

/** How long a job may make no progress. A worker whose store hangs still renews its lock, so it must give up itself. */
const STUCK_MINUTES = 5;

/** The failures that another try could only repeat. Others may be this worker's own, or a slow shared folder's. */
const FINAL_CODES = ["invalid-job", "damaged-file", "wrong-kind", "key-mismatch", "shape-mismatch"];

/** The result of some work, or the signal's reason as soon as it aborts. */
function raceWithAbort<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const onAbort = (): void => reject(signal.reason);
    signal.addEventListener("abort", onAbort);
    work.then(resolve, reject).finally(() => signal.removeEventListener("abort", onAbort));
  });
}

/** A worker's side of one job after another: it runs the block, and tells BullMQ how that is going. */
export class JobHandler {
  readonly totals = { blocks: 0, failures: 0 };
  readonly #store: Store;
  readonly #runner: BlockRunner;
  readonly #stopping: AbortController;

  /** Once `stopping` aborts, the job in hand goes back to the queue. The handler aborts it too, if it cannot go on. */
  constructor(store: Store, stopping: AbortController) {
    this.#store = store;
    this.#runner = new BlockRunner(store);
    this.#stopping = stopping;
  }

  async handle(job: Job, token?: string): Promise<void> {
    try {
      await this.#compute(job);
    } catch (error) {
      if (this.#stopping.signal.aborted) {
        await job.moveToWait(token);
        throw new WaitingError();
      }
      const { code, message } = describeFailure(error);
      this.totals.failures++;
      printMessage(`warning: Job ${job.id?.slice(0, 12)} failed. ${message}`);
      const Failure = FINAL_CODES.includes(code) ? UnrecoverableError : Error;
      throw new Failure(JSON.stringify({ code, message: `The worker on ${hostname()} failed. ${message}` }));
    }
  }

  async #compute(job: Job): Promise<void> {
    const store = this.#store;
    const { signal } = this.#stopping;
    const record = checkRecord(job.data, job.id);
    const before = { time: performance.now(), bytesRead: store.bytesRead, bytesWritten: store.bytesWritten };
    let share = 0;
    const onProgress = (fraction: number): void => {
      share = fraction;
    };
    const reporter = this.#startReporting(job, () => share);
    try {
      // A read that hangs takes no notice of the signal.
      const size = await raceWithAbort(this.#runner.run(record, { signal, onProgress }), signal);
      if (!size) return;
      this.totals.blocks++;
      const seconds = ((performance.now() - before.time) / 1000).toFixed(2);
      const read = bytesText(store.bytesRead - before.bytesRead);
      const written = bytesText(store.bytesWritten - before.bytesWritten);
      printMessage(
        `Finished block ${job.id?.slice(0, 12)}: ${sizeText(size)} in ${seconds} s, ${read} read, ${written} written`,
      );
    } finally {
      clearInterval(reporter);
    }
  }

  /** Starts a timer that sends a job's progress to Redis, and stops the worker if there is none for too long. */
  #startReporting(job: Job, currentShare: () => number): NodeJS.Timeout {
    const store = this.#store;
    let reported = { share: 0, bytes: -1, time: performance.now() };
    return setInterval(() => {
      const share = currentShare();
      const bytes = store.bytesRead + store.bytesWritten;
      const time = performance.now();
      if (share !== reported.share || bytes !== reported.bytes) {
        reported = { share, bytes, time };
        job.updateProgress({ share, bytes }).catch(() => {});
      } else if (time - reported.time > STUCK_MINUTES * 60_000) {
        const message = `The store ${store.folder} has not answered for ${STUCK_MINUTES} minutes. Check its mount.`;
        this.#stopping.abort(new Refusal("file-system", message));
      }
    }, REPORT_MILLISECONDS);
  }
}
