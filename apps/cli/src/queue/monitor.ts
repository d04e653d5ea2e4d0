import { setTimeout as sleep } from "node:timers/promises";
import { Refusal, type RefusalCode } from "../errors/refusal.ts";
import type { BlockQueue, Snapshot } from "./block-queue.ts";
import { diagnose, isReply, queueUnavailable } from "./diagnosis.ts";
import { type BlockRecord, failureSchema, parseJson } from "./records.ts";

/** Polling takes a share of a core that a worker may want, so it is quick only when the product is about to end. */
const SLOW_POLL_MILLISECONDS = 300;
const QUICK_POLL_MILLISECONDS = 25;
const NEARLY_DONE = 0.85;

/** Replies that Redis gives while it starts, is busy or fails over. Any other refusal would only be given again. */
const TRANSIENT_REPLY = /^(LOADING|BUSY|TRYAGAIN|MASTERDOWN|CLUSTERDOWN|NOSCRIPT)/;

const RUN_AGAIN = "Then run the same command again: finished blocks are kept.";

const OUT_OF_MEMORY = "If workers run out of memory, start afresh with a smaller --block.";

const CURES: Readonly<Record<string, string | undefined>> = {
  "damaged-file": "Run the same command again: it stores a fresh copy, and finished blocks are kept.",
  "missing-file": `Every worker's --store must be the same shared folder as this one. ${RUN_AGAIN}`,
  "too-large": OUT_OF_MEMORY,
};

function failureOfJob(text: string): Refusal {
  const failure = parseJson(failureSchema, text);
  if (failure)
    return new Refusal(failure.code as RefusalCode, `${failure.message} ${CURES[failure.code] ?? RUN_AGAIN}`);
  return new Refusal("worker-failed", `A block was given up: ${text.slice(0, 200)}. ${OUT_OF_MEMORY}`);
}

export interface MonitorOptions {
  readonly timeoutSeconds: number;
  /** Takes a job's result from the store, and says whether it was there. */
  collect(id: string): Promise<boolean>;
  /** `underWay` is the sum of the shares done of the jobs that workers have. */
  onProgress(underWay: number): void;
  warn(text: string): void;
}

/** A call to the queue that failed because Redis is away. Its `cause` is the client's error. */
class Outage extends Error {}

/**
 * Submits jobs, and waits until the store has all their results. BullMQ decides who runs what. The store alone says what
 * is done, so whatever Redis forgets is simply added again.
 */
export class JobMonitor {
  readonly #queue: BlockQueue;
  readonly #pending: Map<string, BlockRecord>;
  readonly #options: MonitorOptions;
  /** Jobs that have been on the queue during this run. The failure of any other belongs to an earlier run. */
  readonly #submitted = new Set<string>();
  /** Unfinished jobs that a worker has had. */
  readonly #started = new Set<string>();
  /** Whether a job has ended well and its result has yet to show in the store. */
  #isResultMissing = false;
  #underWay = 0;
  #activity = "[]";
  /** The time from which the timeout counts. */
  #lastEventTime = performance.now();
  #outage: Outage | undefined;

  constructor(queue: BlockQueue, jobs: ReadonlyMap<string, BlockRecord>, options: MonitorOptions) {
    this.#queue = queue;
    this.#pending = new Map(jobs);
    this.#options = options;
  }

  async run(): Promise<void> {
    const start = performance.now();
    try {
      while (this.#pending.size > 0) {
        await this.#poll().catch((error: unknown) => this.#handleOutage(error));
        if (this.#pending.size === 0) return;
        const silentSeconds = (performance.now() - this.#lastEventTime) / 1000;
        if (silentSeconds > this.#options.timeoutSeconds) throw this.#timeoutError();
        const justStarted = performance.now() - start < SLOW_POLL_MILLISECONDS;
        const nearlyDone = this.#underWay > NEARLY_DONE * this.#pending.size;
        const interval = justStarted || nearlyDone ? QUICK_POLL_MILLISECONDS : SLOW_POLL_MILLISECONDS;
        // A poll's cost grows with the number of jobs, and so does the pause.
        await sleep(interval + this.#pending.size / 4);
      }
    } catch (error) {
      if (!this.#outage) await Promise.allSettled([...this.#pending.keys()].map((id) => this.#queue.remove(id)));
      throw error;
    }
  }

  async #poll(): Promise<void> {
    const snapshot = await this.#fromQueue(this.#queue.snapshot([...this.#started]));
    this.#isResultMissing = false;
    // If Redis has forgotten the jobs, those that a worker may yet finish go to the back.
    const jobs = [...this.#pending].sort(([a], [b]) => Number(this.#started.has(a)) - Number(this.#started.has(b)));
    for (const [id, record] of jobs) await this.#advance(id, record, snapshot);
    if (this.#outage || snapshot.activity !== this.#activity) this.#lastEventTime = performance.now();
    this.#activity = snapshot.activity;
    this.#outage = undefined;
    const shares = [...snapshot.active].map(([id, share]) => (this.#pending.has(id) ? share : 0));
    this.#underWay = shares.reduce((sum, share) => sum + share, 0);
    this.#options.onProgress(this.#underWay);
  }

  /** Does what one job needs now: collects its result, throws its failure, or adds it to the queue. */
  async #advance(id: string, record: BlockRecord, { waiting, active }: Snapshot): Promise<void> {
    if (waiting.has(id) || active.has(id)) this.#submitted.add(id);
    if (active.has(id)) this.#started.add(id);
    // A worker that Redis has forgotten may finish a job that is waiting again, but that one costs the next worker nothing.
    if (waiting.has(id)) return;
    const collected = await this.#collect(id);
    if (collected) return this.#fromQueue(this.#queue.remove(id));
    if (active.has(id)) return;
    const status = await this.#fromQueue(this.#queue.status(id));
    if (status && !status.hasEnded) return;
    if (status && this.#submitted.has(id)) {
      if (status.failure !== undefined) throw failureOfJob(status.failure);
      this.#isResultMissing = true;
      return;
    }
    if (status) await this.#fromQueue(this.#queue.remove(id));
    await this.#fromQueue(this.#queue.add(id, record));
    this.#submitted.add(id);
  }

  /** Takes a job's result from the store, and says whether it was there. */
  async #collect(id: string): Promise<boolean> {
    const found = await this.#options.collect(id);
    if (!found) return false;
    this.#lastEventTime = performance.now();
    this.#started.delete(id);
    this.#pending.delete(id);
    return true;
  }

  /** The answer to a call to the queue. A failure becomes an `Outage` if waiting may cure it, and a refusal if not. */
  async #fromQueue<T>(answer: Promise<T>): Promise<T> {
    try {
      return await answer;
    } catch (error) {
      const cause = this.#queue.loginRefusal ?? error;
      if (isReply(cause) && !TRANSIENT_REPLY.test(cause.message)) throw queueUnavailable(this.#queue.address, cause);
      throw new Outage("Redis is away.", { cause });
    }
  }

  /** Warns of a new outage, and collects results, since workers finish what they hold. Any other error is thrown. */
  async #handleOutage(error: unknown): Promise<void> {
    if (!(error instanceof Outage)) throw error;
    if (!this.#outage) {
      const { timeoutSeconds, warn } = this.#options;
      warn(`Lost the queue at ${this.#queue.address.name}. Waiting up to ${timeoutSeconds} s for it.`);
      this.#lastEventTime = performance.now();
    }
    this.#outage = error;
    for (const id of this.#pending.keys()) await this.#collect(id);
  }

  #timeoutError(): Refusal {
    const { name } = this.#queue.address;
    const time = `${this.#options.timeoutSeconds} s`;
    if (this.#outage) {
      const { cause, cure } = diagnose(this.#outage.cause);
      return new Refusal(
        "queue-unavailable",
        `The queue at ${name} has been away for ${time}: ${cause}. ${cure} ${RUN_AGAIN}`,
      );
    }
    if (this.#isResultMissing) {
      return new Refusal(
        "missing-file",
        `A worker finished a block, but it is not in the store. ${CURES["missing-file"]}`,
      );
    }
    const memoryAdvice = this.#started.size > 0 ? ` ${OUT_OF_MEMORY}` : "";
    return new Refusal(
      "worker-failed",
      `No worker has done anything for ${time}. Start one with "fame worker --queue ${name} --store DIR", ` +
        `or raise --timeout. ${RUN_AGAIN}${memoryAdvice}`,
    );
  }
}
