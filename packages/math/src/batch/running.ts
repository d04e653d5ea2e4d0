import { yieldToEventLoop } from "#platform";
import type { Machine } from "../kernel/backend.ts";
import { type CommandBuffer, TASK_WORDS } from "../kernel/commands.ts";

/** The longest that the calling thread starts new tasks without letting the event loop turn. */
const SLICE_MILLISECONDS = 10;
/** Helpers that stop with each slice leave a thread idle for half a task, so their slices are longer. */
const JOINT_SLICE_MILLISECONDS = 40;

/** A batch that has been started. Call `finish` or `abandon` before anything else uses its limbs. */
export class Running {
  readonly #machine: Machine;
  readonly #commands: CommandBuffer;
  readonly #hasHelpers: boolean;
  #complete: boolean;

  constructor(machine: Machine, commands: CommandBuffer, hasHelpers: boolean) {
    this.#machine = machine;
    this.#commands = commands;
    this.#hasHelpers = hasHelpers;
    this.#complete =
      commands.tasks.length === 0 || (hasHelpers && machine.pause !== undefined && machine.run(commands, 0));
  }

  /** Joins in until the batch is done. `between` gets the share of tasks done, and may throw to abandon it. */
  async finish(between?: (done: number) => void): Promise<void> {
    const { tasks, progress } = this.#commands;
    const slice = this.#hasHelpers && !this.#machine.pause ? JOINT_SLICE_MILLISECONDS : SLICE_MILLISECONDS;
    try {
      while (!this.#complete && !this.#machine.run(this.#commands, slice)) {
        await yieldToEventLoop();
        between?.((TASK_WORDS * progress.reduce((a, b) => a + b, 0)) / tasks.length);
      }
      this.#complete = true;
    } finally {
      this.abandon();
    }
  }

  /** The same commands once more, on whatever their limbs hold now. */
  again(): Running {
    return new Running(
      this.#machine,
      { ...this.#commands, progress: this.#commands.progress.map(() => 0) },
      this.#hasHelpers,
    );
  }

  abandon(): void {
    if (!this.#complete) this.#machine.pause?.();
  }
}
