import type { copyWords } from "#platform";
import { runTask } from "../execution/execute.ts";
import { Workspace } from "../execution/workspace.ts";
import { Board, WorkerState } from "./control-block.ts";
import { weigh } from "./memory-pressure.ts";
import type { Invitation, Job, WorkerSetup } from "./messages.ts";
import { Schedule } from "./schedule.ts";

/** How long to wait for a job's next slice. The caller may have abandoned it. */
const LINGER_MILLISECONDS = 100;
/** An idle worker's collector never runs, so it ends, which frees its tables and its hold on old slabs. */
const RETIRE_MILLISECONDS = 5000;
const KEPT_WORKSPACES = 4;

/** What a worker does, on any platform. */
export class Helper {
  readonly #board: Board;
  readonly #index: number;
  readonly #copy: typeof copyWords;
  readonly #close: () => void;
  /** Least recently used first. */
  readonly #workspaces = new Map<number, Workspace>();
  readonly #beat = (): void => this.#board.beat();
  #retirement: ReturnType<typeof setTimeout> | undefined;

  /** `close` ends the worker. */
  constructor({ board, index }: WorkerSetup, copy: typeof copyWords, close: () => void) {
    this.#board = new Board(board);
    this.#index = index;
    this.#copy = copy;
    this.#close = close;
    this.#rest(WorkerState.starting);
  }

  /** It throws only between tasks. The worker should then end: it stays `busy`, and the others do its share. */
  accept({ job, newBytes }: Invitation): void {
    clearTimeout(this.#retirement);
    this.#help(job);
    weigh(newBytes);
    this.#rest(WorkerState.busy);
  }

  #rest(from: number): void {
    this.#retirement = setTimeout(() => {
      if (this.#board.move(this.#index, WorkerState.idle, WorkerState.absent)) this.#close();
    }, RETIRE_MILLISECONDS);
    this.#board.move(this.#index, from, WorkerState.idle);
  }

  #help(job: Job): void {
    const board = this.#board;
    const schedule = new Schedule(job.commands, job.schedule);
    const space = this.#workspaceFor(job);
    space.attach(job.commands);
    for (;;) {
      const { signal, openJob } = board;
      if (schedule.complete || schedule.failed || (openJob !== 0 && openJob !== job.id)) break;
      if (openJob === job.id) this.#runReady(job, space, schedule);
      if (!board.wait(signal, LINGER_MILLISECONDS) && board.openJob === 0) break;
    }
    space.detach();
  }

  #workspaceFor({ machine, module, ring }: Job): Workspace {
    const workspaces = this.#workspaces;
    const space = workspaces.get(machine) ?? new Workspace(module, ring, this.#copy);
    workspaces.delete(machine);
    workspaces.set(machine, space);
    if (workspaces.size > KEPT_WORKSPACES) workspaces.delete([...workspaces.keys()][0]);
    return space;
  }

  /** Runs tasks while one is ready and the job is open. Entering comes first, so the caller cannot miss a claim. */
  #runReady(job: Job, space: Workspace, schedule: Schedule): void {
    const board = this.#board;
    schedule.enter();
    try {
      while (board.openJob === job.id) {
        const task = schedule.claim();
        if (task < 0) break;
        runTask(space, job.commands, task, this.#beat);
        schedule.finish(task);
        board.announce();
      }
    } catch {
      schedule.fail();
    } finally {
      schedule.leave();
      // The caller waits for workers to leave only once it has closed the job.
      if (board.openJob !== job.id || schedule.failed) board.announce();
    }
  }
}
