import { type CommandBuffer, Opcode, TASK_WORDS } from "../../../kernel/commands.ts";
import type { Command } from "./command-reader.ts";
import { addOrSubtract, automorph, combine, forward, inverse } from "./single-output.ts";
import { keyProduct, products, tensor, transform } from "./sums.ts";
import { LONGEST_RANGE, type Workspace } from "./workspace.ts";

/** What a command stages at once should fit a core's second-level cache. */
const STAGED_WORDS = 2 ** 16;
/** Below this, the calls that copy cost more than the cache misses that they save. */
const SHORTEST_RANGE = 128;

const STEPS: Record<number, (space: Workspace, from: number, count: number) => void> = {
  [Opcode.forward]: forward,
  [Opcode.inverse]: inverse,
  [Opcode.combine]: combine,
  [Opcode.add]: addOrSubtract,
  [Opcode.subtract]: addOrSubtract,
  [Opcode.automorph]: automorph,
  [Opcode.products]: products,
  [Opcode.tensor]: tensor,
  [Opcode.keyProduct]: keyProduct,
  [Opcode.transform]: transform,
};

/** About how many operands are on the stack at once. */
function stagedOperands(command: Command): number {
  switch (command.opcode) {
    case Opcode.combine:
      return 4;
    case Opcode.products:
      return (command.argument(0) + 1) * command.argument(1) + 2;
    case Opcode.transform:
      return 3 * (command.argument(0) + command.argument(1)) + 4;
    default:
      return command.operandCount;
  }
}

/** How many words of each operand to stage at a time: a power of two. */
function rangeOf(command: Command): number {
  if (command.opcode <= Opcode.inverse) return command.length(0);
  const fitting = Math.max(SHORTEST_RANGE, STAGED_WORDS / stagedOperands(command));
  return Math.min(LONGEST_RANGE, 1 << (31 - Math.clz32(fitting)));
}

/** Runs one task of the validated commands that `space` is attached to. Calls `pulse` after every short step. */
export function runTask(space: Workspace, { code, tasks }: CommandBuffer, task: number, pulse?: () => void): void {
  const { command } = space;
  const at = task * TASK_WORDS;
  for (let next = tasks[at]; next < tasks[at + 1]; next = command.end) {
    space.begin(code, next);
    const parts = tasks[at + 4];
    const words = (command.opcode <= Opcode.combine ? command.length(0) : space.ring.n) / parts;
    const count = Math.min(words, rangeOf(command));
    const first = tasks[at + 3] * words;
    for (let from = first; from < first + words; from += count) {
      space.clear();
      STEPS[command.opcode](space, from, count);
      pulse?.();
    }
  }
}

/** Runs tasks in order on this thread, until none is left (true) or `performance.now()` passes the deadline. */
export function runAlone(space: Workspace, commands: CommandBuffer, deadline: number): boolean {
  const { starts, progress } = commands;
  let late = false;
  for (let stream = 0; stream < progress.length; stream++) {
    for (let task = starts[stream] + progress[stream]; task < starts[stream + 1]; task++) {
      if (late) return false;
      runTask(space, commands, task);
      progress[stream]++;
      late = deadline !== Number.POSITIVE_INFINITY && performance.now() >= deadline;
    }
  }
  return true;
}
