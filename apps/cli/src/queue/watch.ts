import { setTimeout as sleep } from "node:timers/promises";
import { Refusal, type RefusalCode } from "../errors.ts";
import type { BlockQueue, Snapshot } from "./block-queue.ts";
import { reasonOf, unreachable } from "./connection.ts";
import { type BlockRecord, failureSchema, parsed } from "./records.ts";

/** Polling takes a share of a core that a worker may want, so it is quick only when the product is about to end. */
const SLOW_POLL_MILLISECONDS = 300;
const QUICK_POLL_MILLISECONDS = 25;
const NEARLY_DONE = 0.85;

/** Replies that a starting or busy Redis gives. Any other refusal by Redis would only be given again. */
const PASSING_REPLY = /^(LOADING|BUSY|TRYAGAIN|MASTERDOWN|NOSCRIPT)/;

const AGAIN = "Then run the same command again: finished blocks are kept.";

const OUT_OF_MEMORY = "If workers run out of memory, start afresh with a smaller --block.";

const CURES: Readonly<Record<string, string | undefined>> = {
  "damaged-file": "Run the same command again: it stores a fresh copy, and finished blocks are kept.",
  "missing-file": `Every worker's --store must be the same shared folder as this one. ${AGAIN}`,
  "too-large": OUT_OF_MEMORY,
};

function failureOfJob(text: string): Refusal {
  const failure = parsed(failureSchema, text);
  if (failure) return new Refusal(failure.code as RefusalCode, `${failure.message} ${CURES[failure.code] ?? AGAIN}`);
  return new Refusal("worker-failed", `A block was given up: ${text.slice(0, 200)}. ${OUT_OF_MEMORY}`);
}

export interface Watching {
  readonly timeoutSeconds: number;
  /** Takes a job's result from the store, and says whether it was there. */
  collect(id: string): Promise<boolean>;
  /** `partial` is the sum of the shares of the jobs under way. */
  onProgress(partial: number): void;
  warn(text: string): void;
}

/**
 * Sees jobs through. BullMQ decides who runs what. The store alone says what is done, so whatever Redis forgets is simply
 * added again.
 */
export class Watch {
  readonly #queue: BlockQueue;
  readonly #pending: Map<string, BlockRecord>;
  readonly #watching: Watching;
  /** Jobs that were alive in this run. How any other ended is an earlier run's business. */
  readonly #seen = new Set<string>();
  /** Unfinished jobs that a worker has had. */
  readonly #started = new Set<string>();
  /** Whether a job has ended well and its result has yet to show in the store. */
  #awaited = false;
  #partial = 0;
  #pulse = "[]";
  #lastSign = performance.now();
  #outage: { error: unknown } | undefined;

  constructor(queue: BlockQueue, jobs: ReadonlyMap<string, BlockRecord>, watching: Watching) {
    this.#queue = queue;
    this.#pending = new Map(jobs);
    this.#watching = watching;
  }

  async run(): Promise<void> {
    const start = performance.now();
    try {
      while (this.#pending.size > 0) {
        await this.#poll().catch((error: unknown) => this.#endure(error));
        if (this.#pending.size === 0) return;
        if (performance.now() - this.#lastSign > 1000 * this.#watching.timeoutSeconds) throw this.#silence();
        const young = performance.now() - start < SLOW_POLL_MILLISECONDS;
        const ending = this.#partial > NEARLY_DONE * this.#pending.size;
        await sleep((young || ending ? QUICK_POLL_MILLISECONDS : SLOW_POLL_MILLISECONDS) + this.#pending.size / 4);
      }
    } catch (error) {
      if (!this.#outage) await Promise.allSettled([...this.#pending.keys()].map((id) => this.#queue.remove(id)));
      throw error;
    }
  }

  async #poll(): Promise<void> {
    const snapshot = await this.#ask(this.#queue.snapshot([...this.#started]));
    this.#awaited = false;
    // If Redis has forgotten the jobs, those that a worker may yet finish go to the back.
    const jobs = [...this.#pending].sort(([a], [b]) => Number(this.#started.has(a)) - Number(this.#started.has(b)));
    for (const [id, record] of jobs) await this.#follow(id, record, snapshot);
    if (this.#outage || snapshot.pulse !== this.#pulse) this.#lastSign = performance.now();
    [this.#pulse, this.#outage] = [snapshot.pulse, undefined];
    const shares = [...snapshot.active].map(([id, share]) => (this.#pending.has(id) ? share : 0));
    this.#partial = shares.reduce((sum, share) => sum + share, 0);
    this.#watching.onProgress(this.#partial);
  }

  async #follow(id: string, record: BlockRecord, { waiting, active }: Snapshot): Promise<void> {
    if (waiting.has(id) || active.has(id)) this.#seen.add(id);
    if (active.has(id)) this.#started.add(id);
    // A worker that Redis has forgotten may finish a job that is waiting again, but that one costs the next worker nothing.
    if (waiting.has(id)) return;
    if (await this.#collect(id)) return this.#ask(this.#queue.remove(id));
    if (active.has(id)) return;
    const job = await this.#ask(this.#queue.find(id));
    if (job && !job.ended) return;
    if (job && this.#seen.has(id)) {
      if (job.failure !== undefined) throw failureOfJob(job.failure);
      this.#awaited = true;
      return;
    }
    if (job) await this.#ask(this.#queue.remove(id));
    await this.#ask(this.#queue.add(id, record));
    this.#seen.add(id);
  }

  async #collect(id: string): Promise<boolean> {
    if (!(await this.#watching.collect(id))) return false;
    this.#lastSign = performance.now();
    this.#started.delete(id);
    return this.#pending.delete(id);
  }

  /** Marks a failure as the queue's, not the store's or a job's. */
  #ask<T>(answer: Promise<T>): Promise<T> {
    return answer.catch((error: Error) => {
      if (error.name === "ReplyError" && !PASSING_REPLY.test(error.message))
        throw unreachable(this.#queue.address, error);
      throw new Outage(error);
    });
  }

  /** Workers finish what they hold while Redis is away. */
  async #endure(error: unknown): Promise<void> {
    if (!(error instanceof Outage)) throw error;
    if (!this.#outage) {
      const { timeoutSeconds, warn } = this.#watching;
      warn(`Lost the queue at ${this.#queue.address.name}. Waiting up to ${timeoutSeconds} s for it.`);
      this.#lastSign = performance.now();
    }
    this.#outage = { error: error.reason };
    for (const id of this.#pending.keys()) await this.#collect(id);
  }

  #silence(): Refusal {
    const [{ name }, time] = [this.#queue.address, `${this.#watching.timeoutSeconds} s`];
    if (this.#outage) {
      const reason = reasonOf(this.#outage.error);
      return new Refusal(
        "queue-unavailable",
        `The queue at ${name} has been away for ${time}: ${reason}. Start Redis. ${AGAIN}`,
      );
    }
    if (this.#awaited) {
      return new Refusal(
        "missing-file",
        `A worker finished a block, but it is not in the store. ${CURES["missing-file"]}`,
      );
    }
    return new Refusal(
      "worker-failed",
      `No worker has done anything for ${time}. Start one with "fame worker --queue ${name} --store DIR", ` +
        `or raise --timeout. ${AGAIN}${this.#started.size > 0 ? ` ${OUT_OF_MEMORY}` : ""}`,
    );
  }
}

class Outage {
  readonly reason: unknown;

  constructor(reason: unknown) {
    this.reason = reason;
  }
}
