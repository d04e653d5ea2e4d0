import { type JobsOptions, Queue } from "bullmq";
import * as v from "valibot";
import type { Address } from "./address.ts";
import { type Connection, connect } from "./connection.ts";
import { isReply, queueUnavailable } from "./diagnosis.ts";
import { type BlockRecord, progressSchema } from "./records.ts";

const COMMAND_MILLISECONDS = 5000;

/** The submitter removes its finished jobs. These ages clear up after one that never came back. */
const RETENTION = { age: 3600 };
const JOB_OPTIONS: JobsOptions = {
  attempts: 3,
  backoff: { type: "fixed", delay: 500 },
  stackTraceLimit: 0,
  removeOnComplete: RETENTION,
  removeOnFail: RETENTION,
};

/** Every submitter's jobs that have not ended. */
export interface Snapshot {
  readonly waiting: ReadonlySet<string>;
  /** The share done of each job that a worker has. */
  readonly active: ReadonlyMap<string, number>;
  /** Text that changes whenever any worker makes progress. */
  readonly activity: string;
}

export interface JobStatus {
  readonly hasEnded: boolean;
  /** Why it failed, if it did, in the worker's words or BullMQ's. */
  readonly failure?: string;
}

/** The submitter's side of the queue. While Redis is away, every call fails quickly. */
export class BlockQueue {
  readonly address: Address;
  readonly #connection: Connection;
  readonly #queue: Queue;
  #loginRefusal: Error | undefined;

  private constructor(address: Address, connection: Connection) {
    const { client, queueName } = connection;
    this.address = address;
    this.#connection = connection;
    this.#queue = new Queue(queueName, { connection: client, defaultJobOptions: JOB_OPTIONS });
    // The calls that fail report these errors.
    this.#queue.on("error", () => {});
    client.on("error", (error: Error) => {
      if (isReply(error)) this.#loginRefusal = error;
    });
    client.on("ready", () => {
      this.#loginRefusal = undefined;
    });
  }

  static async open(address: Address): Promise<BlockQueue> {
    const options = { enableOfflineQueue: false, maxRetriesPerRequest: 0, commandTimeout: COMMAND_MILLISECONDS };
    const queue = new BlockQueue(address, await connect(address, options));
    await queue.#queue.waitUntilReady().catch((error: unknown) => {
      queue.close();
      throw queueUnavailable(address, error);
    });
    return queue;
  }

  /** Redis's reply, while it refuses to have this client back. Calls then say only that the connection is closed. */
  get loginRefusal(): Error | undefined {
    return this.#loginRefusal;
  }

  /** The number of connected workers, or undefined where Redis will not say. */
  async countWorkers(): Promise<number | undefined> {
    const clients = await this.#queue.getWorkers().catch(() => undefined);
    return clients?.filter(({ db }) => db === undefined || Number(db) === this.#connection.database).length;
  }

  /**
   * The jobs that have not ended. The progress of those in `startedIds` counts as activity even while they wait, because
   * a worker goes on reporting on a job that Redis forgot and was given again.
   */
  async snapshot(startedIds: readonly string[]): Promise<Snapshot> {
    const waiting = new Set(await this.#queue.getRanges(["waiting", "delayed"], 0, -1));
    const activeJobs = (await this.#queue.getActive()).filter((job) => job !== undefined);
    const requeuedIds = startedIds.filter((id) => waiting.has(id));
    const requeuedJobs = await Promise.all(requeuedIds.map((id) => this.#queue.getJob(id)));
    const active = new Map<string, number>();
    for (const { id = "", progress } of activeJobs) active.set(id, v.is(progressSchema, progress) ? progress.share : 0);
    const reports = [...activeJobs, ...requeuedJobs].map((job) => ({ id: job?.id, progress: job?.progress }));
    return { waiting, active, activity: JSON.stringify(reports) };
  }

  /** A job's status, or undefined if Redis has no such job. */
  async status(id: string): Promise<JobStatus | undefined> {
    const job = await this.#queue.getJob(id);
    if (!job) return undefined;
    if (!job.finishedOn) return { hasEnded: false };
    const hasFailed = await job.isFailed();
    return { hasEnded: true, failure: hasFailed ? job.failedReason : undefined };
  }

  /** Adds a job, unless one with that id is there already. */
  async add(id: string, record: BlockRecord): Promise<void> {
    await this.#queue.add("block", record, { jobId: id });
  }

  /** Removes a job, unless a worker has it. */
  async remove(id: string): Promise<void> {
    await this.#queue.remove(id);
  }

  close(): void {
    this.#connection.client.disconnect();
  }
}
