import { type JobsOptions, Queue } from "bullmq";
import type { Redis } from "ioredis";
import * as v from "valibot";
import { type Address, connect, QUEUE_NAME, unreachable } from "./connection.ts";
import { type BlockRecord, progressSchema } from "./records.ts";

const COMMAND_MILLISECONDS = 5000;

/** The submitter removes its finished jobs. These ages clear up after one that never came back. */
const KEPT = { age: 3600 };
const JOB_OPTIONS: JobsOptions = {
  attempts: 3,
  backoff: { type: "fixed", delay: 500 },
  stackTraceLimit: 0,
  removeOnComplete: KEPT,
  removeOnFail: KEPT,
};

/** Every submitter's jobs that have not ended. */
export interface Snapshot {
  readonly waiting: ReadonlySet<string>;
  /** The share done of each job that a worker has. */
  readonly active: ReadonlyMap<string, number>;
  /** It changes whenever any worker gets on with anything. */
  readonly pulse: string;
}

/** The submitter's side of the queue. While Redis is away, every call fails quickly. */
export class BlockQueue {
  readonly address: Address;
  readonly #client: Redis;
  readonly #queue: Queue;

  private constructor(address: Address, client: Redis) {
    this.address = address;
    this.#client = client;
    this.#queue = new Queue(QUEUE_NAME, { connection: client, defaultJobOptions: JOB_OPTIONS }).on("error", () => {});
  }

  static async open(address: Address): Promise<BlockQueue> {
    const options = { enableOfflineQueue: false, maxRetriesPerRequest: 0, commandTimeout: COMMAND_MILLISECONDS };
    const queue = new BlockQueue(address, await connect(address, options));
    await queue.#queue.waitUntilReady().catch((error: unknown) => {
      queue.close();
      throw unreachable(address, error);
    });
    return queue;
  }

  /** Undefined where Redis will not say. */
  async workers(): Promise<number | undefined> {
    const clients = await this.#queue.getWorkers().catch(() => undefined);
    return clients?.filter(({ db }) => db === undefined || Number(db) === this.address.options.db).length;
  }

  /** A worker goes on reporting on a job that Redis forgot and was given again, so `suspects` count in the pulse. */
  async snapshot(suspects: readonly string[]): Promise<Snapshot> {
    const waiting = await this.#queue.getRanges(["waiting", "delayed"], 0, -1);
    const jobs = (await this.#queue.getActive()).filter((job) => job !== undefined);
    const others = await Promise.all(suspects.filter((id) => waiting.includes(id)).map((id) => this.#queue.getJob(id)));
    return {
      waiting: new Set(waiting),
      active: new Map(jobs.map(({ id = "", progress }) => [id, v.is(progressSchema, progress) ? progress.share : 0])),
      pulse: JSON.stringify([...jobs, ...others].map((job) => [job?.id, job?.progress])),
    };
  }

  /** Undefined if Redis has no such job. `failure` is the worker's text, or BullMQ's. */
  async find(id: string): Promise<{ ended: boolean; failure?: string } | undefined> {
    const job = await this.#queue.getJob(id);
    return (
      job && {
        ended: Boolean(job.finishedOn),
        failure: job.finishedOn && (await job.isFailed()) ? job.failedReason : undefined,
      }
    );
  }

  /** A job that is there already stays as it is. */
  async add(id: string, record: BlockRecord): Promise<void> {
    await this.#queue.add("block", record, { jobId: id });
  }

  /** A job that a worker has stays. */
  async remove(id: string): Promise<void> {
    await this.#queue.remove(id);
  }

  close(): void {
    this.#client.disconnect();
  }
}
