import { type CommandBuffer, TASK_WORDS } from "../../../kernel/commands.ts";

/** The shared words are a header, a cache line for each stream, and a flag for each task. */
const UNFINISHED = 0;
const ADOPTED = 1;
const ACTIVE = 2;
const FAILED = 3;
const LINE = 16;
const CLAIMED = 0;
const FINISHED = 1;

/**
 * One thread's view of which tasks are claimed and finished. Each stream's tasks are claimed in order. A thread keeps
 * to one stream, whose limbs are then in its cache, and helps with others only when it has nothing of its own.
 */
export class Schedule {
  readonly shared: Int32Array;
  readonly #tasks: Uint32Array;
  readonly #starts: Uint32Array;
  readonly #streams: number;
  readonly #flags: number;
  #own = -1;
  /** The stream of the last claim. */
  #current = 0;
  /** Every stream before this one is fully claimed. */
  #oldest = 0;

  constructor({ tasks, starts }: CommandBuffer, shared: Int32Array) {
    this.shared = shared;
    this.#tasks = tasks;
    this.#starts = starts;
    this.#streams = starts.length - 1;
    this.#flags = LINE * starts.length;
  }

  static create(commands: CommandBuffer): Schedule {
    const { starts, progress } = commands;
    const total = starts[progress.length];
    const shared = new Int32Array(new SharedArrayBuffer(4 * (LINE * starts.length + total)));
    shared[UNFINISHED] = total;
    progress.forEach((done, stream) => {
      shared[UNFINISHED] -= done;
      shared[LINE * (stream + 1) + CLAIMED] = shared[LINE * (stream + 1) + FINISHED] = done;
    });
    return new Schedule(commands, shared);
  }

  get unfinished(): number {
    return Atomics.load(this.shared, UNFINISHED);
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
  get active(): number {
    return Atomics.load(this.shared, ACTIVE);
  }

  enter(): void {
    Atomics.add(this.shared, ACTIVE, 1);
  }

  leave(): void {
    Atomics.sub(this.shared, ACTIVE, 1);
  }

  /** A task that is ready and is now this thread's, or -1. */
  claim(): number {
    while (this.#own < 0 || this.#exhausted(this.#own)) {
      if (Atomics.load(this.shared, ADOPTED) >= this.#streams) break;
      this.#own = Math.min(Atomics.add(this.shared, ADOPTED, 1), this.#streams - 1);
    }
    let task = this.#own < 0 ? -1 : this.#claimFrom(this.#own);
    if (task >= 0) return task;
    while (this.#oldest < this.#streams && this.#exhausted(this.#oldest)) this.#oldest++;
    for (let stream = this.#oldest; task < 0 && stream < this.#streams; stream++) task = this.#claimFrom(stream);
    return task;
  }

  /** Marks the task from the last claim as finished, and extends its stream's finished prefix. */
  finish(task: number): void {
    const { shared } = this;
    const [first, end] = [this.#starts[this.#current], this.#starts[this.#current + 1]];
    const at = LINE * (this.#current + 1) + FINISHED;
    Atomics.store(shared, this.#flags + task, 1);
    for (;;) {
      const finished = Atomics.load(shared, at);
      if (first + finished === end || Atomics.load(shared, this.#flags + first + finished) === 0) break;
      Atomics.compareExchange(shared, at, finished, finished + 1);
    }
    Atomics.sub(shared, UNFINISHED, 1);
  }

  /** Call while no task is running. */
  report(progress: Uint32Array): void {
    for (let stream = 0; stream < this.#streams; stream++) {
      progress[stream] = Atomics.load(this.shared, LINE * (stream + 1) + FINISHED);
    }
  }

  #exhausted(stream: number): boolean {
    return this.#starts[stream] + Atomics.load(this.shared, LINE * (stream + 1) + CLAIMED) === this.#starts[stream + 1];
  }

  #claimFrom(stream: number): number {
    const line = LINE * (stream + 1);
    for (;;) {
      const claimed = Atomics.load(this.shared, line + CLAIMED);
      const task = this.#starts[stream] + claimed;
      if (task === this.#starts[stream + 1]) return -1;
      if (this.#tasks[task * TASK_WORDS + 2] > Atomics.load(this.shared, line + FINISHED)) return -1;
      if (Atomics.compareExchange(this.shared, line + CLAIMED, claimed, claimed + 1) === claimed) {
        this.#current = stream;
        return task;
      }
    }
  }
}
