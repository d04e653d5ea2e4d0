import { yieldToEventLoop } from "#platform";
import type { KernelRunner } from "../kernel/backend.ts";
import { type CommandBuffer, TASK_WORDS } from "../kernel/commands.ts";

/** The longest that the calling thread starts new tasks without letting the event loop turn. */
const SLICE_MILLISECONDS = 10;
/** The same where the workers stop with each slice. That leaves a thread idle for half a task, so slices are longer. */
const JOINT_SLICE_MILLISECONDS = 40;

/** A batch that has been started. Call `finish` or `abandon` before anything else uses its limbs. */
export class Running {
  readonly #runner: KernelRunner;
  readonly #commands: CommandBuffer;
  readonly #hasWorkers: boolean;
  #complete: boolean;

  constructor(runner: KernelRunner, commands: CommandBuffer, hasWorkers: boolean) {
    this.#runner = runner;
    this.#commands = commands;
    this.#hasWorkers = hasWorkers;
    this.#complete = commands.tasks.length === 0;
    const runsInBackground = hasWorkers && runner.pause !== undefined;
    // A run of no length hands the commands to the workers.
    if (!this.#complete && runsInBackground) this.#complete = runner.run(commands, 0);
  }

  /**
   * Runs tasks on this thread too, until all are done. `between` gets the share done, and may throw to abandon them.
   */
  async finish(between?: (done: number) => void): Promise<void> {
    const workersStopToo = this.#hasWorkers && !this.#runner.pause;
    const slice = workersStopToo ? JOINT_SLICE_MILLISECONDS : SLICE_MILLISECONDS;
    try {
      while (!this.#complete) {
        this.#complete = this.#runner.run(this.#commands, slice);
        if (this.#complete) break;
        await yieldToEventLoop();
        between?.(this.#shareDone());
      }
    } finally {
      this.abandon();
    }
  }

  /** Starts the same commands once more, on whatever their limbs hold now. */
  again(): Running {
    const progress = new Uint32Array(this.#commands.progress.length);
    return new Running(this.#runner, { ...this.#commands, progress }, this.#hasWorkers);
  }

  /** Stops the workers, if they are still on this batch. */
  abandon(): void {
    if (!this.#complete) this.#runner.pause?.();
  }

  #shareDone(): number {
    const { tasks, progress } = this.#commands;
    const finished = progress.reduce((sum, count) => sum + count, 0);
    return (TASK_WORDS * finished) / tasks.length;
  }
}
