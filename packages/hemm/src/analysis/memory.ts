import { lifetimesOf } from "../program/lifetimes.ts";
import { memoized } from "../program/memo.ts";
import type { Program } from "../program/program.ts";
import { levelsTaken } from "./requirements.ts";
import { type Setting, settingKey } from "./setting.ts";

/** Temporary ciphertexts inside one instruction, such as the giant steps' sums. */
const WORKING_VALUES = 24;

/** The bytes that running a program takes, beside its keys, inputs and outputs. */
export interface MemoryUse {
  /** The most that live values and constants hold at once. */
  readonly values: number;
  /** Every distinct mask, encoded. */
  readonly masks: number;
}

function analyse(program: Program, { parameters, step, level }: Omit<Setting, "scales">): MemoryUse {
  const lifetimes = lifetimesOf(program);
  const limbBytes = 8 * parameters.n;
  const plaintextBytes = (limbs: number): number => limbs * 16 * program.slots;
  const levels = new Array<number>(program.inputs).fill(level);
  const sizes = new Array<number>(program.inputs).fill(0);
  const masks = new Map<string, number>();
  let [live, peak] = [0, 0];
  const retire = (ids: readonly number[] = []): void => {
    for (const id of ids) live -= sizes[id];
  };
  for (const stage of program.stages) {
    for (const instruction of stage.flat()) {
      const from = instruction.inputs.reduce((least, id) => Math.min(least, levels[id]), level);
      for (const id of instruction.outputs) {
        levels[id] = from - step * levelsTaken(instruction);
        sizes[id] = (instruction.op === "multiply" ? 3 : 2) * (levels[id] + 1) * limbBytes;
        live += sizes[id];
      }
      if (instruction.op === "transform") {
        for (const { id, offsets } of instruction.maps)
          masks.set(id, offsets.length * plaintextBytes(from + 1 + parameters.p.length));
      }
      retire(lifetimes.get(instruction));
      const constants = instruction.op === "multiplyPlain" ? instruction.factors.filter(Boolean).length : 0;
      peak = Math.max(peak, live + constants * plaintextBytes(from + 2));
    }
    retire(lifetimes.get(stage));
  }
  return {
    values: peak + WORKING_VALUES * 2 * (level + 1 + parameters.p.length) * limbBytes,
    masks: [...masks.values()].reduce((a, b) => a + b, 0),
  };
}

export const estimateMemory = memoized(analyse, settingKey);
