import { hostname } from "node:os";
import { type Job, UnrecoverableError, WaitingError } from "bullmq";
import { Refusal } from "../errors.ts";
import { failureOf } from "../terminal/failure.ts";
import { say } from "../terminal/messages.ts";
import { bytesText, sizeText } from "../terminal/text.ts";
import { BlockRunner } from "./block-runner.ts";
import { acceptRecord } from "./records.ts";
import type { Store } from "./store.ts";

const REPORT_MILLISECONDS = 250;

/** A worker whose store hangs still renews its lock, so it must give the block up itself. */
const STUCK_MINUTES = 5;

/** Another try could only fail the same way. Other failures may be this worker's own, or a slow shared folder's. */
const FINAL_CODES = ["invalid-job", "damaged-file", "wrong-kind", "key-mismatch", "shape-mismatch"];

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

  async take(job: Job, token?: string): Promise<void> {
    try {
      await this.#compute(job);
    } catch (error) {
      if (this.#stopping.signal.aborted) {
        await job.moveToWait(token);
        throw new WaitingError();
      }
      const { code, message } = failureOf(error);
      this.totals.failures++;
      say(`warning: Job ${job.id?.slice(0, 12)} failed. ${message}`);
      const Failure = FINAL_CODES.includes(code) ? UnrecoverableError : Error;
      throw new Failure(JSON.stringify({ code, message: `The worker on ${hostname()} failed. ${message}` }));
    }
  }

  async #compute(job: Job): Promise<void> {
    const [store, { signal }] = [this.#store, this.#stopping];
    const record = acceptRecord(job.data, job.id);
    const [start, read, written] = [performance.now(), store.bytesRead, store.bytesWritten];
    let share = 0;
    let last = { share, bytes: -1, time: start };
    const reporter = setInterval(() => {
      const [bytes, time] = [store.bytesRead + store.bytesWritten, performance.now()];
      if (share !== last.share || bytes !== last.bytes) {
        last = { share, bytes, time };
        job.updateProgress({ share, bytes }).catch(() => {});
      } else if (time - last.time > STUCK_MINUTES * 60_000) {
        const message = `The store ${store.folder} has not answered for ${STUCK_MINUTES} minutes. Check its mount.`;
        this.#stopping.abort(new Refusal("file-system", message));
      }
    }, REPORT_MILLISECONDS);
    // A read that hangs takes no notice of the signal.
    let abandon = (): void => {};
    const abandoned = new Promise<never>((_, reject) => {
      abandon = () => reject(signal.reason);
      signal.addEventListener("abort", abandon);
    });
    try {
      const running = this.#runner.run(record, { signal, onProgress: (fraction) => (share = fraction) });
      const size = await Promise.race([running, abandoned]);
      if (!size) return;
      this.totals.blocks++;
      const seconds = ((performance.now() - start) / 1000).toFixed(2);
      const moved = `${bytesText(store.bytesRead - read)} read, ${bytesText(store.bytesWritten - written)} written`;
      say(`Finished block ${job.id?.slice(0, 12)}: ${sizeText(size)} in ${seconds} s, ${moved}`);
    } finally {
      clearInterval(reporter);
      signal.removeEventListener("abort", abandon);
    }
  }
}
