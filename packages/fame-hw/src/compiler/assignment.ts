import { range } from "@fame/ckks/internal";
import type { Hardware } from "../spec/configuration.ts";
import { Column, NONE, STEP_WORDS, StepKind, type Task, type Trace, VALUE_COLUMNS } from "./trace.ts";

/** Every step in one order that respects all dependencies, and the PE that runs each. */
export interface Sequence {
  readonly steps: Uint32Array;
  readonly pes: Uint8Array;
}

/** What a task needs. Times are in passes. */
interface TaskCost {
  readonly computeTime: number;
  readonly loadTime: number;
  /** When the last of the temporaries that it reads has been computed. */
  readonly readyAt: number;
  readonly temporaries: number;
  /** How many of those each PE computed, and so need not cross the bus to it. */
  readonly temporariesByPe: Float64Array;
}

/** The PEs that share one strand. */
interface PeGroup {
  readonly pes: number[];
  /** The strand's remaining tasks, with the next one last. */
  tasks: Task[];
}

/** Builds a sequence task by task, and keeps a rough clock for each PE. */
class TaskScheduler {
  readonly sequence: Sequence;
  readonly #trace: Trace;
  readonly #hardware: Hardware;
  readonly #clocks: Float64Array;
  /** For each temporary: the PE that computes it, and when. */
  readonly #computedBy: Uint8Array;
  readonly #computedAt: Float32Array;
  /** For each value: the `end` of the last task that counted it, so that a task counts it once. */
  readonly #countedBy: Uint32Array;
  #length = 0;

  constructor(trace: Trace, hardware: Hardware) {
    this.sequence = { steps: new Uint32Array(trace.stepCount), pes: new Uint8Array(trace.stepCount) };
    this.#trace = trace;
    this.#hardware = hardware;
    this.#clocks = new Float64Array(hardware.pes);
    this.#computedBy = new Uint8Array(trace.valueCount);
    this.#computedAt = new Float32Array(trace.valueCount);
    this.#countedBy = new Uint32Array(trace.valueCount);
  }

  addStage(strands: readonly Task[][]): void {
    const { pes } = this.#hardware;
    const groupCount = Math.min(pes, strands.length);
    const waiting = strands.toReversed();
    const takeStrand = (): Task[] => (waiting.pop() as Task[]).toReversed();
    const groups: PeGroup[] = range(0, groupCount).map((index) => ({
      pes: range(0, pes).filter((pe) => pe % groupCount === index),
      tasks: takeStrand(),
    }));
    const freeAt = (group: PeGroup): number => Math.min(...group.pes.map((pe) => this.#clocks[pe]));
    while (groups.length > 0) {
      const group = groups.reduce((best, other) => (freeAt(other) < freeAt(best) ? other : best));
      const task = group.tasks.pop();
      if (task) this.#addTask(task, group.pes);
      else if (waiting.length > 0) group.tasks = takeStrand();
      else {
        // Its PEs help a strand that is not finished.
        groups.splice(groups.indexOf(group), 1);
        groups[0]?.pes.push(...group.pes);
      }
    }
  }

  /** Appends the task's steps, on whichever of `candidates` would finish them first. */
  #addTask(task: Task, candidates: readonly number[]): void {
    const { computeTime, loadTime, readyAt, temporaries, temporariesByPe } = this.#costOf(task);
    const endOn = (pe: number): number => {
      const start = Math.max(this.#clocks[pe], readyAt);
      return start + Math.max(computeTime, loadTime) + temporaries - temporariesByPe[pe];
    };
    const pe = candidates.reduce((best, other) => (endOn(other) < endOn(best) ? other : best));
    this.#clocks[pe] = endOn(pe);
    for (let step = task.first; step < task.end; step++) {
      const out = this.#trace.steps.data[step * STEP_WORDS + Column.out];
      this.#computedBy[out] = pe;
      this.#computedAt[out] = this.#clocks[pe];
      this.sequence.steps[this.#length] = step;
      this.sequence.pes[this.#length] = pe;
      this.#length++;
    }
  }

  #costOf({ first, end }: Task): TaskCost {
    const { pes, logN, beatsPerRow } = this.#hardware;
    const trace = this.#trace;
    const table = trace.steps.data;
    const cost = { computeTime: 0, loadTime: 0, readyAt: 0, temporaries: 0, temporariesByPe: new Float64Array(pes) };
    for (let at = first * STEP_WORDS; at < end * STEP_WORDS; at += STEP_WORDS) {
      cost.computeTime += table[at + Column.kind] === StepKind.multiplyAdd ? 1 : logN;
      this.#countedBy[table[at + Column.out]] = end;
      for (let column: number = Column.a; column < VALUE_COLUMNS; column++) {
        const value = table[at + column];
        if (value === NONE || this.#countedBy[value] === end) continue;
        this.#countedBy[value] = end;
        if (trace.roleOf(value) === "temporary") {
          cost.temporaries++;
          cost.temporariesByPe[this.#computedBy[value]]++;
          cost.readyAt = Math.max(cost.readyAt, this.#computedAt[value]);
        } else cost.loadTime += beatsPerRow / 2 ** trace.shiftOf(value);
      }
    }
    return cost;
  }
}

/**
 * The order of the steps, which is about that of their start, and the PE of each. The strands of a stage get their own
 * PEs, so A and B are prepared side by side. A strand with several PEs sends each task where it would end first.
 */
export function assignTasks(trace: Trace, hardware: Hardware): Sequence {
  const scheduler = new TaskScheduler(trace, hardware);
  for (const stage of trace.stages) scheduler.addStage(stage);
  return scheduler.sequence;
}
