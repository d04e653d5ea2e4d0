import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { dedicateMemory } from "@fame/hemm/internal";
import { count } from "@fame/hemm/internal/words";
import { totalMemory } from "@fame/math/internal";
import { Worker } from "bullmq";
import type { Redis } from "ioredis";
import type { Outcome, Run } from "../action.ts";
import { Refusal } from "../errors.ts";
import { nextSignal } from "../signals.ts";
import { say } from "../terminal/messages.ts";
import { type Address, connect, parseAddress, QUEUE_NAME, reasonOf, unreachable } from "./connection.ts";
import type { QueueFlags } from "./flags.ts";
import { JobHandler } from "./job-handler.ts";
import { selfTest } from "./self-test.ts";
import { Store } from "./store.ts";

/**
 * A dead worker's job goes back once its lock has run out. Planning the largest block holds the event loop for a few
 * seconds, which the lock must outlast.
 */
const TIMING = { lockDuration: 10_000, lockRenewTime: 1000, stalledInterval: 1000, runRetryDelay: 500 };
const MOST_STALLS = 3;
const LEAVE_MILLISECONDS = 5000;

/** The temporaries of a usual block. Mapping them can take a second or two, which is better spent before one waits. */
const READY_BYTES = 800e6;
const READY_SHARE = 0.1;

/** BullMQ would ask again at once, and for ever. */
const LASTING_REPLY = /\b(READONLY|NOPERM|WRONGTYPE)\b/;

/** A job's lock or record is gone when Redis has lost it. Its result is in the store all the same. */
const HARMLESS = /\block\b|Missing key|ECONN|EPIPE/i;

/** Says when the queue goes and comes back, and stops the worker if Redis will not have it. */
function followQueue(address: Address, client: Redis, worker: Worker, stopping: AbortController): void {
  let [lost, last] = [false, ""];
  client.on("reconnecting", () => {
    if (!lost) say(`warning: Lost the queue at ${address.name}. This worker will wait for it.`);
    lost = true;
  });
  client.on("ready", () => {
    say(`The queue at ${address.name} is back`);
    lost = false;
  });
  worker.on("error", (error) => {
    if (LASTING_REPLY.test(error.message)) stopping.abort(unreachable(address, error));
    const known = lost || stopping.signal.aborted || HARMLESS.test(error.message) || error.message === last;
    if (!known) say(`warning: The queue at ${address.name}: ${reasonOf(error)}.`);
    last = error.message;
  });
}

/** Runs a worker until a signal comes, or it cannot go on. */
export async function serve(run: Run<QueueFlags>): Promise<Outcome> {
  const address = parseAddress(run.options.queue);
  // Node 20 optimises the recording code anew for each block. Inlining less halves that work, and runs no slower.
  if (process.versions.node.startsWith("20.")) setFlagsFromString("--max-inlined-bytecode-size=60");
  const store = new Store(run.options.store, run.warn);
  const client = await connect(address, { maxRetriesPerRequest: null });
  await selfTest().catch((error: unknown) => {
    client.disconnect();
    throw error;
  });
  dedicateMemory(Math.min(READY_BYTES, READY_SHARE * totalMemory()));

  const stopping = new AbortController();
  const stopped = once(stopping.signal, "abort");
  const handler = new JobHandler(store, stopping);
  const options = { connection: client, ...TIMING, maxStalledCount: MOST_STALLS };
  const worker = new Worker(QUEUE_NAME, (job, token) => handler.take(job, token), options);
  followQueue(address, client, worker, stopping);
  nextSignal().then(() => stopping.abort());
  worker.waitUntilReady().then(
    () => say(`Waiting for blocks from ${address.name}, with the ${store.isNew ? "new " : ""}store ${store.folder}`),
    (error: unknown) => stopping.abort(unreachable(address, error)),
  );
  await stopped;

  // Handing a job back needs Redis, which may be away.
  await Promise.race([worker.close(client.status !== "ready"), sleep(LEAVE_MILLISECONDS, undefined, { ref: false })]);
  client.disconnect();
  setTimeout(() => process.exit(), LEAVE_MILLISECONDS / 5).unref();
  if (stopping.signal.reason instanceof Refusal) throw stopping.signal.reason;
  const [{ totals }, { bytesRead, bytesWritten }] = [handler, store];
  return { fields: { ...totals, bytesRead, bytesWritten }, summary: `Stopped after ${count(totals.blocks, "block")}` };
}
