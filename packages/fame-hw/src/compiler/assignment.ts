import { range } from "@fame/ckks/internal";
import type { Hardware } from "../spec/configuration.ts";
import { Column, Kind, NONE, STEP_WORDS, type Task, type Trace, VALUE_COLUMNS } from "./trace.ts";

/** Every step in one order that respects all dependencies, and the PE that runs each. */
export interface Sequence {
  readonly steps: Uint32Array;
  readonly pes: Uint8Array;
}

/**
 * Gives the strands of each stage their own PEs, so A and B are prepared side by side. A strand with several PEs to
 * itself sends each task where it would end first. Tasks are listed in about the order of their start. Times are in passes.
 */
export function assign(trace: Trace, { pes, logN, beatsPerRow }: Hardware): Sequence {
  const table = trace.steps.data;
  const sequence = { steps: new Uint32Array(trace.stepCount), pes: new Uint8Array(trace.stepCount) };
  const clocks = new Float64Array(pes);
  const homes = new Uint8Array(trace.valueCount);
  const readyAt = new Float32Array(trace.valueCount);
  const countedBy = new Uint32Array(trace.valueCount);
  let length = 0;

  function place({ first, end }: Task, choices: readonly number[]): void {
    const operandsAt = new Float64Array(pes);
    let [passes, loads, operands, ready] = [0, 0, 0, 0];
    for (let at = first * STEP_WORDS; at < end * STEP_WORDS; at += STEP_WORDS) {
      passes += table[at + Column.kind] === Kind.multiplyAdd ? 1 : logN;
      countedBy[table[at + Column.out]] = end;
      for (let column = Column.a as number; column < VALUE_COLUMNS; column++) {
        const value = table[at + column];
        if (value === NONE || countedBy[value] === end) continue;
        countedBy[value] = end;
        if (trace.roleOf(value) !== "temporary") loads += beatsPerRow / 2 ** trace.shiftOf(value);
        else {
          operands++;
          operandsAt[homes[value]]++;
          ready = Math.max(ready, readyAt[value]);
        }
      }
    }
    const endOn = (pe: number): number =>
      Math.max(clocks[pe], ready) + Math.max(passes, loads) + operands - operandsAt[pe];
    const pe = choices.reduce((best, other) => (endOn(other) < endOn(best) ? other : best));
    clocks[pe] = endOn(pe);
    for (let step = first; step < end; step++) {
      const out = table[step * STEP_WORDS + Column.out];
      homes[out] = pe;
      readyAt[out] = clocks[pe];
      sequence.steps[length] = step;
      sequence.pes[length++] = pe;
    }
  }

  for (const stage of trace.stages) {
    const count = Math.min(pes, stage.length);
    const teams = range(0, count).map((team) => ({
      pes: range(0, pes).filter((pe) => pe % count === team),
      tasks: [] as Task[],
    }));
    const waiting = stage.toReversed();
    for (const team of teams) team.tasks = (waiting.pop() as Task[]).toReversed();
    const clockOf = (team: { pes: number[] }): number => Math.min(...team.pes.map((pe) => clocks[pe]));
    while (teams.length > 0) {
      const team = teams.reduce((best, other) => (clockOf(other) < clockOf(best) ? other : best));
      const task = team.tasks.pop();
      if (task) place(task, team.pes);
      else if (waiting.length > 0) team.tasks = (waiting.pop() as Task[]).toReversed();
      else {
        // Its PEs help a strand that is not finished.
        teams.splice(teams.indexOf(team), 1);
        teams[0]?.pes.push(...team.pes);
      }
    }
  }
  return sequence;
}
