import type { copyWords } from "#platform";
import { runTask } from "../execution/execute.ts";
import { Workspace } from "../execution/workspace.ts";
import { ControlBlock, WorkerState } from "./control-block.ts";
import { addMemoryPressure } from "./memory-pressure.ts";
import type { Assignment, RunnerSetup, SharedBatch, WorkerSetup } from "./messages.ts";
import { NO_TASK, Schedule } from "./schedule.ts";

/** How long to wait for a batch's next slice. The calling thread may have abandoned it. */
const NEXT_SLICE_MILLISECONDS = 100;
/**
 * How long a worker stays idle. Its collector does not run meanwhile, so only ending frees its tables and old slabs.
 */
const IDLE_MILLISECONDS = 5000;
const KEPT_WORKSPACES = 4;

/** A worker of the ThreadPool, on any platform. */
export class PoolWorker {
  readonly #control: ControlBlock;
  readonly #index: number;
  readonly #copy: typeof copyWords;
  readonly #close: () => void;
  /** By runner id, least recently used first. */
  readonly #workspaces = new Map<number, Workspace>();
  readonly #beat = (): void => this.#control.beat();
  #idleTimer: ReturnType<typeof setTimeout> | undefined;

  /** `close` ends the worker's thread. */
  constructor({ controlBlock, index }: WorkerSetup, copy: typeof copyWords, close: () => void) {
    this.#control = new ControlBlock(controlBlock);
    this.#index = index;
    this.#copy = copy;
    this.#close = close;
    this.#becomeIdle(WorkerState.starting);
  }

  /**
   * Works on a batch until it is done or left. It throws only between tasks. The worker should then end: it stays
   * `busy`, and the others do its share.
   */
  accept({ batch, newBytes }: Assignment): void {
    clearTimeout(this.#idleTimer);
    this.#workOn(batch);
    addMemoryPressure(newBytes);
    this.#becomeIdle(WorkerState.busy);
  }

  #becomeIdle(from: number): void {
    this.#idleTimer = setTimeout(() => this.#endIfIdle(), IDLE_MILLISECONDS);
    this.#control.changeState(this.#index, from, WorkerState.idle);
  }

  #endIfIdle(): void {
    const wasIdle = this.#control.changeState(this.#index, WorkerState.idle, WorkerState.absent);
    if (wasIdle) this.#close();
  }

  #workOn(batch: SharedBatch): void {
    const control = this.#control;
    const schedule = new Schedule(batch.commands, batch.schedule);
    const space = this.#workspaceFor(batch);
    space.attach(batch.commands);
    for (;;) {
      const epoch = control.epoch;
      const openBatch = control.openBatch;
      const superseded = openBatch !== 0 && openBatch !== batch.id;
      if (schedule.complete || schedule.failed || superseded) break;
      if (openBatch === batch.id) this.#runReadyTasks(batch, space, schedule);
      const notified = control.wait(epoch, NEXT_SLICE_MILLISECONDS);
      if (!notified && control.openBatch === 0) break;
    }
    space.detach();
  }

  #workspaceFor({ runnerId, module, ring }: RunnerSetup): Workspace {
    const workspaces = this.#workspaces;
    const space = workspaces.get(runnerId) ?? new Workspace(module, ring, this.#copy);
    workspaces.delete(runnerId);
    workspaces.set(runnerId, space);
    if (workspaces.size > KEPT_WORKSPACES) {
      const [oldest] = workspaces.keys();
      workspaces.delete(oldest);
    }
    return space;
  }

  /**
   * Runs tasks while one is ready and the batch is open. It enters first, so the calling thread cannot miss a claim.
   */
  #runReadyTasks(batch: SharedBatch, space: Workspace, schedule: Schedule): void {
    const control = this.#control;
    schedule.enter();
    try {
      while (control.openBatch === batch.id) {
        const task = schedule.claim();
        if (task === NO_TASK) break;
        runTask(space, batch.commands, task, this.#beat);
        schedule.finish(task);
        control.notify();
      }
    } catch {
      schedule.fail();
    } finally {
      schedule.leave();
      // The calling thread waits for workers to leave only once it has closed the batch.
      if (control.openBatch !== batch.id || schedule.failed) control.notify();
    }
  }
}
