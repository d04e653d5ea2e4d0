import { type CommandBuffer, TASK_WORDS, TaskField } from "../../../kernel/commands.ts";

export const NO_TASK = -1;
const NO_STREAM = -1;

// The shared memory is a cache line of counters for the batch, one for each stream, and then a flag for each task.
const LINE_LENGTH = 16;
// In the batch's line:
const UNFINISHED_TASKS = 0;
const OWNED_STREAMS = 1;
const ACTIVE_WORKERS = 2;
const FAILED = 3;
// In a stream's line. FINISHED counts only the unbroken run from its first task.
const CLAIMED = 0;
const FINISHED = 1;

/** The index at which a stream's counters start. */
function lineOf(stream: number): number {
  return LINE_LENGTH * (stream + 1);
}

/**
 * One thread's view of which tasks are claimed and finished. Each stream's tasks are claimed in order. A thread keeps
 * to one stream, whose limbs are then in its cache, and helps with others only when it has nothing of its own.
 */
export class Schedule {
  readonly shared: Int32Array;
  readonly #tasks: Uint32Array;
  readonly #starts: Uint32Array;
  readonly #streamCount: number;
  readonly #firstFlag: number;
  #ownStream = NO_STREAM;
  #lastClaimStream = 0;
  /** Every stream before this one is fully claimed. */
  #firstOpenStream = 0;

  constructor({ tasks, starts }: CommandBuffer, shared: Int32Array) {
    this.shared = shared;
    this.#tasks = tasks;
    this.#starts = starts;
    this.#streamCount = starts.length - 1;
    this.#firstFlag = lineOf(this.#streamCount);
  }

  /** A schedule in new shared memory, which starts from the commands' progress. */
  static create(commands: CommandBuffer): Schedule {
    const { starts, progress } = commands;
    const taskCount = starts[progress.length];
    const shared = new Int32Array(new SharedArrayBuffer(4 * (lineOf(progress.length) + taskCount)));
    shared[UNFINISHED_TASKS] = taskCount;
    progress.forEach((done, stream) => {
      shared[UNFINISHED_TASKS] -= done;
      shared[lineOf(stream) + CLAIMED] = done;
      shared[lineOf(stream) + FINISHED] = done;
    });
    return new Schedule(commands, shared);
  }

  get unfinished(): number {
    return Atomics.load(this.shared, UNFINISHED_TASKS);
  }

  get complete(): boolean {
    return this.unfinished === 0;
  }

  get failed(): boolean {
    return Atomics.load(this.shared, FAILED) !== 0;
  }

  fail(): void {
    Atomics.store(this.shared, FAILED, 1);
  }

  /** How many workers are between `enter` and `leave`, and so may be running a task. */
  get activeWorkers(): number {
    return Atomics.load(this.shared, ACTIVE_WORKERS);
  }

  enter(): void {
    Atomics.add(this.shared, ACTIVE_WORKERS, 1);
  }

  leave(): void {
    Atomics.sub(this.shared, ACTIVE_WORKERS, 1);
  }

  /** A task that is ready and is now this thread's, or NO_TASK. */
  claim(): number {
    this.#renewOwnStream();
    if (this.#ownStream !== NO_STREAM) {
      const task = this.#claimFrom(this.#ownStream);
      if (task !== NO_TASK) return task;
    }
    while (this.#firstOpenStream < this.#streamCount && this.#isFullyClaimed(this.#firstOpenStream)) {
      this.#firstOpenStream++;
    }
    for (let stream = this.#firstOpenStream; stream < this.#streamCount; stream++) {
      const task = this.#claimFrom(stream);
      if (task !== NO_TASK) return task;
    }
    return NO_TASK;
  }

  /** Marks the task from the last claim as finished, and extends its stream's run of finished tasks. */
  finish(task: number): void {
    const { shared } = this;
    const stream = this.#lastClaimStream;
    const first = this.#starts[stream];
    const end = this.#starts[stream + 1];
    const counter = lineOf(stream) + FINISHED;
    Atomics.store(shared, this.#firstFlag + task, 1);
    for (;;) {
      const finished = Atomics.load(shared, counter);
      const next = first + finished;
      if (next === end || Atomics.load(shared, this.#firstFlag + next) === 0) break;
      Atomics.compareExchange(shared, counter, finished, finished + 1);
    }
    Atomics.sub(shared, UNFINISHED_TASKS, 1);
  }

  /** Writes how many tasks of each stream have finished. Call it while no task is running. */
  writeProgress(progress: Uint32Array): void {
    for (let stream = 0; stream < this.#streamCount; stream++) {
      progress[stream] = Atomics.load(this.shared, lineOf(stream) + FINISHED);
    }
  }

  /** Takes a stream that no thread owns yet, if there is one and this thread's own has no task left. */
  #renewOwnStream(): void {
    while (this.#ownStream === NO_STREAM || this.#isFullyClaimed(this.#ownStream)) {
      if (Atomics.load(this.shared, OWNED_STREAMS) >= this.#streamCount) return;
      const next = Atomics.add(this.shared, OWNED_STREAMS, 1);
      this.#ownStream = Math.min(next, this.#streamCount - 1);
    }
  }

  #isFullyClaimed(stream: number): boolean {
    const claimed = Atomics.load(this.shared, lineOf(stream) + CLAIMED);
    return this.#starts[stream] + claimed === this.#starts[stream + 1];
  }

  /** The stream's next task, claimed, or NO_TASK if it has none or that one must still wait. */
  #claimFrom(stream: number): number {
    const line = lineOf(stream);
    for (;;) {
      const claimed = Atomics.load(this.shared, line + CLAIMED);
      const task = this.#starts[stream] + claimed;
      if (task === this.#starts[stream + 1]) return NO_TASK;
      const waitsFor = this.#tasks[task * TASK_WORDS + TaskField.waitsFor];
      if (waitsFor > Atomics.load(this.shared, line + FINISHED)) return NO_TASK;
      const found = Atomics.compareExchange(this.shared, line + CLAIMED, claimed, claimed + 1);
      if (found === claimed) {
        this.#lastClaimStream = stream;
        return task;
      }
    }
  }
}
