/** What the calling thread sends to its workers. */
import type { Ring } from "../../../arithmetic/ring.ts";
import type { CommandBuffer } from "../../../kernel/commands.ts";

/** What a worker gets as it starts. */
export interface WorkerSetup {
  readonly controlBlock: Int32Array;
  readonly index: number;
}

/** What a worker needs to build a workspace like that of the calling thread's runner. */
export interface RunnerSetup {
  /** The same for every batch of one runner, so that a worker can keep its tables from one to the next. */
  readonly runnerId: number;
  readonly ring: Ring;
  readonly module: WebAssembly.Module;
}

/** A validated batch. All its large arrays are shared, so sending it copies next to nothing. */
export interface SharedBatch extends RunnerSetup {
  readonly id: number;
  readonly commands: CommandBuffer;
  /** The memory of its Schedule. */
  readonly schedule: Int32Array;
}

/** What an idle worker gets, to have it join a batch. */
export interface Assignment {
  readonly batch: SharedBatch;
  /** How much of the batch's shared memory is new to this worker. */
  readonly newBytes: number;
}
