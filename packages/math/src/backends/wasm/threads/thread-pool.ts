import type { CommandBuffer } from "../../../kernel/commands.ts";
import type { StartWorker, WorkerHandle } from "../../../platform/worker.ts";
import { runTask } from "../execution/execute.ts";
import type { Workspace } from "../execution/workspace.ts";
import { ControlBlock, WorkerState } from "./control-block.ts";
import { addMemoryPressure } from "./memory-pressure.ts";
import type { Assignment, RunnerSetup, SharedBatch, WorkerSetup } from "./messages.ts";
import { NO_TASK, Schedule } from "./schedule.ts";

/** The least that a batch must cost to be worth a message. Costs are those of `validate`, about a nanosecond each. */
const LEAST_SHARED_COST = 2 ** 18;
/** What such batches must have cost in all before it is worth starting the workers. */
const START_UP_COST = 2 ** 25;
/** The calling thread's waits are short, so that it notices idle workers and its deadline. */
const WAIT_MILLISECONDS = 2;
/** When workers count as lost. It is in waits and not by the clock, so that a suspended process keeps its workers. */
const MAX_SILENT_WAITS = 10_000;

interface StartedWorker {
  /** Undefined if the platform refused to start it. */
  readonly handle: WorkerHandle | undefined;
  readonly sentBuffers: WeakSet<ArrayBufferLike>;
}

/** A batch that is ready for `run`, with the calling thread's view of its schedule. */
export interface PreparedBatch {
  readonly batch: SharedBatch;
  readonly schedule: Schedule;
}

function copyToShared(words: Uint32Array): Uint32Array {
  const copy = new Uint32Array(new SharedArrayBuffer(words.byteLength));
  copy.set(words);
  return copy;
}

/** Workers that run a batch with the calling thread, which never waits for one that has not claimed a task. */
export class ThreadPool {
  readonly #workerCount: number;
  readonly #startWorker: StartWorker;
  readonly #maxSilentWaits: number;
  #control: ControlBlock;
  #workers: StartedWorker[] = [];
  #totalCost = 0;
  #lastBatchId = 0;
  #lastHeartbeat = 0;
  #silentWaits = 0;

  constructor(workerCount: number, startWorker: StartWorker, maxSilentWaits = MAX_SILENT_WAITS) {
    this.#workerCount = workerCount;
    this.#startWorker = startWorker;
    this.#maxSilentWaits = maxSilentWaits;
    this.#control = ControlBlock.create(workerCount);
  }

  /** Validated commands in the form that `run` takes, or undefined where the calling thread should run them alone. */
  prepare(commands: CommandBuffer, cost: number, runner: RunnerSetup): PreparedBatch | undefined {
    const { code, tasks, starts, slabs } = commands;
    const taskCount = starts[starts.length - 1];
    if (cost < LEAST_SHARED_COST || taskCount < 2) return undefined;
    if (!slabs.every((slab) => slab.buffer instanceof SharedArrayBuffer)) return undefined;
    this.#totalCost += cost;
    if (this.#totalCost < START_UP_COST) return undefined;
    this.#startAbsentWorkers();
    const schedule = Schedule.create(commands);
    addMemoryPressure(code.byteLength + tasks.byteLength + schedule.shared.byteLength);
    this.#lastBatchId = (this.#lastBatchId % 2 ** 30) + 1;
    const sharedCommands = { ...commands, code: copyToShared(code), tasks: copyToShared(tasks) };
    const batch = { ...runner, id: this.#lastBatchId, commands: sharedCommands, schedule: schedule.shared };
    return { batch, schedule };
  }

  /** As `runOnThisThread`, with the workers. The workspace must be attached to the batch's commands. */
  run({ batch, schedule }: PreparedBatch, space: Workspace, deadline: number): boolean {
    const control = this.#control;
    const { commands } = batch;
    const unfinishedAtStart = schedule.unfinished;
    control.openBatch = batch.id;
    try {
      for (;;) {
        const epoch = control.epoch;
        if (schedule.complete || schedule.failed) break;
        const advanced = schedule.unfinished < unfinishedAtStart;
        if (advanced && performance.now() >= deadline) break;
        this.#assignIdleWorkers(batch);
        const task = schedule.claim();
        if (task === NO_TASK) {
          this.#waitForWorkers(epoch, schedule);
          continue;
        }
        runTask(space, commands, task);
        schedule.finish(task);
        control.notify();
      }
    } catch (error) {
      schedule.fail();
      throw error;
    } finally {
      this.#closeBatch(control, schedule);
    }
    if (schedule.failed) {
      throw new Error(
        "A worker thread failed in the middle of a task, probably for lack of memory. " +
          "Try FAME_THREADS=1, or useBackend({ threads: 1 }).",
      );
    }
    schedule.writeProgress(commands.progress);
    return schedule.complete;
  }

  #startAbsentWorkers(): void {
    for (let index = 0; index < this.#workerCount; index++) {
      const wasAbsent = this.#control.changeState(index, WorkerState.absent, WorkerState.starting);
      if (!wasAbsent) continue;
      const setup: WorkerSetup = { controlBlock: this.#control.shared, index };
      this.#workers[index] = { handle: this.#startWorker(setup), sentBuffers: new WeakSet() };
    }
  }

  #assignIdleWorkers(batch: SharedBatch): void {
    for (let index = 0; index < this.#workers.length; index++) {
      const wasIdle = this.#control.changeState(index, WorkerState.idle, WorkerState.busy);
      if (!wasIdle) continue;
      const { handle, sentBuffers } = this.#workers[index];
      const { code, tasks, slabs } = batch.commands;
      let newBytes = 0;
      for (const { buffer } of [code, tasks, batch.schedule, ...slabs]) {
        if (!sentBuffers.has(buffer)) newBytes += buffer.byteLength;
        sentBuffers.add(buffer);
      }
      const assignment: Assignment = { batch, newBytes };
      handle?.postMessage(assignment);
    }
  }

  /** Stops new claims, and waits until the workers are out of their tasks or are given up for lost. */
  #closeBatch(control: ControlBlock, schedule: Schedule): void {
    control.openBatch = 0;
    for (;;) {
      const epoch = control.epoch;
      const workersLost = control !== this.#control;
      if (schedule.activeWorkers === 0 || workersLost) return;
      this.#waitForWorkers(epoch, schedule);
    }
  }

  /**
   * Waits briefly for a notification. A long silence fails the batch, and later batches get new workers: one that dies
   * tells nobody whose event loop is blocked, and a half-done task cannot be run again.
   */
  #waitForWorkers(epoch: number, schedule: Schedule): void {
    const control = this.#control;
    const notified = control.wait(epoch, WAIT_MILLISECONDS);
    if (notified || control.heartbeat !== this.#lastHeartbeat) {
      this.#lastHeartbeat = control.heartbeat;
      this.#silentWaits = 0;
      return;
    }
    this.#silentWaits++;
    if (this.#silentWaits <= this.#maxSilentWaits) return;
    schedule.fail();
    this.#control = ControlBlock.create(this.#workerCount);
    this.#workers = [];
    this.#silentWaits = 0;
  }
}
