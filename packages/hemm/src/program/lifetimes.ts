import { memoized } from "./memo.ts";
import type { Instruction, Program, Stage, Strand, ValueId } from "./program.ts";

/** The values that are dead after an instruction, or after a stage if several of its strands read them. */
export type Lifetimes = ReadonlyMap<Instruction | Stage, readonly ValueId[]>;

/** An output counts as dead after its last use, since it is copied out when it is made. */
export const lifetimesOf = memoized((program: Program): Lifetimes => {
  const last: { stage: Stage; strand: Strand; end: Instruction | Stage }[] = [];
  for (const stage of program.stages) {
    for (const strand of stage) {
      for (const instruction of strand) {
        for (const id of [...instruction.inputs, ...instruction.outputs]) {
          const shared = last[id]?.stage === stage && (last[id].strand !== strand || last[id].end === stage);
          last[id] = { stage, strand, end: shared ? stage : instruction };
        }
      }
    }
  }
  const lifetimes = new Map<Instruction | Stage, ValueId[]>();
  last.forEach(({ end }, id) => {
    if (!lifetimes.get(end)?.push(id)) lifetimes.set(end, [id]);
  });
  return lifetimes;
});
