import { hostname } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { type Job, UnrecoverableError, WaitingError, Worker } from "bullmq";
import type { Outcome, Run } from "../action.ts";
import { count } from "../formats/errors.ts";
import { nextSignal } from "../signals.ts";
import { failureOf } from "../terminal/failure.ts";
import { say } from "../terminal/messages.ts";
import { bytesText, sizeText } from "../terminal/text.ts";
import { BlockRunner } from "./block-runner.ts";
import { connect, parseAddress, QUEUE_NAME, reasonOf, unreachable } from "./connection.ts";
import type { QueueFlags } from "./flags.ts";
import { acceptRecord } from "./records.ts";
import { selfTest } from "./self-test.ts";
import { Store } from "./store.ts";

/**
 * A dead worker's job goes back once its lock has run out. Planning the largest block holds the event loop for a few
 * seconds, which the lock must outlast.
 */
const TIMING = { lockDuration: 10_000, lockRenewTime: 1000, stalledInterval: 1000, runRetryDelay: 500 };
const MOST_STALLS = 3;
const REPORT_MILLISECONDS = 250;
const LEAVE_MILLISECONDS = 5000;

/** Another try could only fail the same way. Other failures may be this worker's own, or a slow shared folder's. */
const FINAL_CODES = ["invalid-job", "damaged-file", "wrong-kind", "key-mismatch", "shape-mismatch"];

/** Runs a worker until a signal comes. */
export async function serve(run: Run<QueueFlags>): Promise<Outcome> {
  const address = parseAddress(run.options.queue);
  // Node 20 optimises the recording code anew for each block. Inlining less halves that work, and runs no slower.
  if (process.versions.node.startsWith("20.")) setFlagsFromString("--max-inlined-bytecode-size=60");
  // A worker lives long, so its warnings are not kept for the report.
  const warn = (text: string): void => say(`warning: ${text}`);
  const store = new Store(run.options.store, warn);
  const runner = new BlockRunner(store);
  const stopping = new AbortController();
  const totals = { blocks: 0, failures: 0 };

  async function compute(job: Job): Promise<void> {
    const [start, read, written] = [performance.now(), store.bytesRead, store.bytesWritten];
    let share = 0;
    const reporter = setInterval(() => {
      job.updateProgress({ share, bytes: store.bytesRead + store.bytesWritten }).catch(() => {});
    }, REPORT_MILLISECONDS);
    try {
      const options = { signal: stopping.signal, onProgress: (fraction: number) => (share = fraction) };
      const size = await runner.run(acceptRecord(job.data, job.id), options);
      if (!size) return;
      totals.blocks++;
      say(
        `Finished block ${job.id?.slice(0, 12)}: ${sizeText(size)} in ${((performance.now() - start) / 1000).toFixed(2)} s, ` +
          `${bytesText(store.bytesRead - read)} read, ${bytesText(store.bytesWritten - written)} written`,
      );
    } finally {
      clearInterval(reporter);
    }
  }

  async function take(job: Job, token?: string): Promise<void> {
    try {
      await compute(job);
    } catch (error) {
      if (stopping.signal.aborted) {
        await job.moveToWait(token);
        throw new WaitingError();
      }
      const { code, message } = failureOf(error);
      totals.failures++;
      warn(`Job ${job.id?.slice(0, 12)} failed. ${message}`);
      const Failure = FINAL_CODES.includes(code) ? UnrecoverableError : Error;
      throw new Failure(JSON.stringify({ code, message: `The worker on ${hostname()} failed. ${message}` }));
    }
  }

  const client = await connect(address, { maxRetriesPerRequest: null });
  await selfTest().catch((error: unknown) => {
    client.disconnect();
    throw error;
  });
  const worker = new Worker(QUEUE_NAME, take, { connection: client, ...TIMING, maxStalledCount: MOST_STALLS });
  try {
    let lost = false;
    client.on("reconnecting", () => {
      if (!lost) warn(`Lost the queue at ${address.name}. This worker will wait for it.`);
      lost = true;
    });
    client.on("ready", () => {
      say(`The queue at ${address.name} is back`);
      lost = false;
    });
    let last = "";
    worker.on("error", (error) => {
      // A job's lock or record is gone when Redis has lost it. Its result is in the store all the same.
      const expected = lost || stopping.signal.aborted || /lock|Missing key|ECONN|EPIPE/i.test(error.message);
      if (!expected && error.message !== last) warn(`The queue at ${address.name}: ${reasonOf(error)}.`);
      last = error.message;
    });
    await worker.waitUntilReady().catch((error: unknown) => {
      throw unreachable(address, error);
    });
    say(`Waiting for blocks from ${address.name}, with the store ${store.folder}`);
    await nextSignal();
  } finally {
    stopping.abort();
    // Handing a job back needs Redis, which may be away.
    const closed = worker.close(client.status !== "ready");
    await Promise.race([closed, sleep(LEAVE_MILLISECONDS, undefined, { ref: false })]);
    client.disconnect();
    setTimeout(() => process.exit(), LEAVE_MILLISECONDS / 5).unref();
  }
  const { bytesRead, bytesWritten } = store;
  return { fields: { ...totals, bytesRead, bytesWritten }, summary: `Stopped after ${count(totals.blocks, "block")}` };
}
