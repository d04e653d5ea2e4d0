import type { CommandBuffer } from "../../../kernel/commands.ts";
import { runTask } from "../execution/execute.ts";
import type { Workspace } from "../execution/workspace.ts";
import { Board, WorkerState } from "./control-block.ts";
import { weigh } from "./memory-pressure.ts";
import type { Job, StartWorker, WorkerHandle } from "./messages.ts";
import { Schedule } from "./schedule.ts";

/** Costs are those of `validate`, about a nanosecond each. A batch must be worth a message, and a run a start-up. */
const SHARED_COST = 2 ** 18;
const STARTING_COST = 2 ** 25;
/** The caller's waits are short, so that it notices idle workers and its deadline. */
const WAIT_MILLISECONDS = 2;
/** Counted in waits and not by the clock, so that a suspended process does not give its workers up for dead. */
const PATIENCE_WAITS = 10_000;

interface Member {
  readonly handle: WorkerHandle | undefined;
  readonly known: WeakSet<ArrayBufferLike>;
}

/** A batch that is being shared out. */
export interface SharedBatch {
  readonly job: Job;
  readonly schedule: Schedule;
}

function share(words: Uint32Array): Uint32Array {
  const copy = new Uint32Array(new SharedArrayBuffer(words.byteLength));
  copy.set(words);
  return copy;
}

/** The calling thread and its workers. The caller never waits for a worker that has not claimed a task. */
export class Team {
  readonly #size: number;
  readonly #start: StartWorker;
  readonly #patience: number;
  #board: Board;
  #members: Member[] = [];
  #cost = 0;
  #lastJob = 0;
  #lastPulse = 0;
  #silentWaits = 0;

  constructor(workers: number, start: StartWorker, patience = PATIENCE_WAITS) {
    this.#size = workers;
    this.#start = start;
    this.#patience = patience;
    this.#board = Board.create(workers);
  }

  /** Prepares validated commands for `run`. Returns undefined where the caller should run them alone. */
  prepare(
    commands: CommandBuffer,
    cost: number,
    on: Pick<Job, "machine" | "ring" | "module">,
  ): SharedBatch | undefined {
    const { code, tasks, starts, slabs } = commands;
    if (cost < SHARED_COST || starts[starts.length - 1] < 2) return undefined;
    if (!slabs.every((slab) => slab.buffer instanceof SharedArrayBuffer)) return undefined;
    this.#cost += cost;
    if (this.#cost < STARTING_COST) return undefined;
    for (let index = 0; index < this.#size; index++) {
      if (!this.#board.move(index, WorkerState.absent, WorkerState.starting)) continue;
      this.#members[index] = { handle: this.#start({ board: this.#board.words, index }), known: new WeakSet() };
    }
    const schedule = Schedule.create(commands);
    weigh(code.byteLength + tasks.byteLength + schedule.shared.byteLength);
    this.#lastJob = (this.#lastJob % 2 ** 30) + 1;
    const shared = { ...commands, code: share(code), tasks: share(tasks) };
    return { job: { ...on, id: this.#lastJob, commands: shared, schedule: schedule.shared }, schedule };
  }

  /** As `runAlone`. The workspace must be attached to the batch's commands. */
  run({ job, schedule }: SharedBatch, space: Workspace, deadline: number): boolean {
    const board = this.#board;
    const { commands } = job;
    const unfinished = schedule.unfinished;
    board.openJob = job.id;
    try {
      for (;;) {
        const { signal } = board;
        if (schedule.complete || schedule.failed) break;
        if (schedule.unfinished < unfinished && performance.now() >= deadline) break;
        this.#invite(job);
        const task = schedule.claim();
        if (task < 0) this.#wait(signal, schedule);
        else {
          runTask(space, commands, task);
          schedule.finish(task);
          board.announce();
        }
      }
    } catch (error) {
      schedule.fail();
      throw error;
    } finally {
      board.openJob = 0;
      for (let { signal } = board; schedule.active > 0 && board === this.#board; { signal } = board) {
        this.#wait(signal, schedule);
      }
    }
    if (schedule.failed) {
      throw new Error(
        "A worker thread failed in the middle of a task, probably for lack of memory. " +
          "Try FAME_THREADS=1, or useBackend({ threads: 1 }).",
      );
    }
    schedule.report(commands.progress);
    return schedule.complete;
  }

  #invite(job: Job): void {
    for (let index = 0; index < this.#members.length; index++) {
      if (!this.#board.move(index, WorkerState.idle, WorkerState.busy)) continue;
      const { handle, known } = this.#members[index];
      const { code, tasks, slabs } = job.commands;
      let newBytes = 0;
      for (const { buffer } of [code, tasks, job.schedule, ...slabs]) {
        if (!known.has(buffer)) newBytes += buffer.byteLength;
        known.add(buffer);
      }
      handle?.postMessage({ job, newBytes });
    }
  }

  /**
   * A worker that dies tells nobody whose event loop is blocked, and a half-done task cannot be run again. So a long
   * silence fails the batch, and later batches get new workers.
   */
  #wait(signal: number, schedule: Schedule): void {
    const board = this.#board;
    if (board.wait(signal, WAIT_MILLISECONDS) || board.pulse !== this.#lastPulse) {
      this.#lastPulse = board.pulse;
      this.#silentWaits = 0;
    } else if (++this.#silentWaits > this.#patience) {
      schedule.fail();
      this.#board = Board.create(this.#size);
      this.#members = [];
      this.#silentWaits = 0;
    }
  }
}
