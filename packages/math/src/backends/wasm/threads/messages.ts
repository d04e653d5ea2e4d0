import type { Ring } from "../../../arithmetic/ring.ts";
import type { CommandBuffer } from "../../../kernel/commands.ts";

export interface WorkerSetup {
  readonly board: Int32Array;
  readonly index: number;
}

/** A validated batch. All its large arrays are shared, so sending it copies next to nothing. */
export interface Job {
  readonly id: number;
  /** Names the ring and the module, so that a worker can keep its tables from one job to the next. */
  readonly machine: number;
  readonly ring: Ring;
  readonly module: WebAssembly.Module;
  readonly commands: CommandBuffer;
  readonly schedule: Int32Array;
}

export interface Invitation {
  readonly job: Job;
  /** How much of the job's shared memory is new to this worker. */
  readonly newBytes: number;
}

export interface WorkerHandle {
  postMessage(invitation: Invitation): void;
}

/** Starts a worker that does not keep the process alive. Returns undefined where it cannot. */
export type StartWorker = (setup: WorkerSetup) => WorkerHandle | undefined;
