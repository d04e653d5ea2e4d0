/** A worker's entry point. tools/build/wasm.ts bundles it into a string; nothing imports it. */
import { parentPort, workerData } from "node:worker_threads";
import { copyWords } from "../../../platform/node-copy.ts";
import { runTask } from "../execute.ts";
import { Workspace } from "../workspace.ts";
import { weigh } from "./ballast.ts";
import { Board, WorkerState } from "./board.ts";
import type { Invitation, Job, WorkerSetup } from "./messages.ts";
import { Schedule } from "./schedule.ts";

/** How long to wait for a job's next slice. The caller may have abandoned it. */
const LINGER_MILLISECONDS = 100;
/** An idle worker's collector never runs, so it ends, which frees its tables and its hold on old slabs. */
const RETIRE_MILLISECONDS = 5000;
const KEPT_WORKSPACES = 4;

const { board: words, index } = workerData as WorkerSetup;
const board = new Board(words);
const beat = (): void => board.beat();
/** Least recently used first. */
const workspaces = new Map<number, Workspace>();

function workspaceFor({ machine, module, ring }: Job): Workspace {
  const space = workspaces.get(machine) ?? new Workspace(module, ring, copyWords);
  workspaces.delete(machine);
  workspaces.set(machine, space);
  if (workspaces.size > KEPT_WORKSPACES) workspaces.delete([...workspaces.keys()][0]);
  return space;
}

/** Runs tasks while one is ready and the job is open. Entering comes first, so the caller cannot miss a claim. */
function runReady(job: Job, space: Workspace, schedule: Schedule): void {
  schedule.enter();
  try {
    while (board.openJob === job.id) {
      const task = schedule.claim();
      if (task < 0) break;
      runTask(space, job.commands, task, beat);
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

function help(job: Job): void {
  const schedule = new Schedule(job.commands, job.schedule);
  const space = workspaceFor(job);
  space.attach(job.commands);
  for (;;) {
    const { signal, openJob } = board;
    if (schedule.complete || schedule.failed || (openJob !== 0 && openJob !== job.id)) break;
    if (openJob === job.id) runReady(job, space, schedule);
    if (!board.wait(signal, LINGER_MILLISECONDS) && board.openJob === 0) break;
  }
  space.detach();
}

const retirement = setTimeout(() => {
  if (board.move(index, WorkerState.idle, WorkerState.absent)) parentPort?.close();
}, RETIRE_MILLISECONDS);

parentPort?.on("message", ({ job, newBytes }: Invitation) => {
  help(job);
  weigh(newBytes);
  retirement.refresh();
  board.move(index, WorkerState.busy, WorkerState.idle);
});
board.move(index, WorkerState.starting, WorkerState.idle);
