/** Staging for the commands with one output. Each does words [from, from + count), and starts on an empty stack. */
import { Opcode } from "../../../kernel/commands.ts";
import type { Workspace } from "./workspace.ts";

/** The address for the output: that of operand `input` if both are staged copies, since one can be overwritten. */
function placeOverInput(space: Workspace, input: number, inputAddress: number, from: number, count: number): number {
  const bothStaged = space.isStaged(0) && space.isStaged(input);
  return bothStaged ? inputAddress : space.place(0, from, count);
}

export function forward(space: Workspace, _from: number, count: number): void {
  const twiddles = space.twiddleTable();
  const input = space.read(1, 0, count);
  const addend = space.command.length(2) > 0 ? space.read(2, 0, count) : 0;
  const out = placeOverInput(space, 1, input, 0, count);
  const work = addend === out ? space.allocate(8 * count) : out;
  space.kernels.forward(out, input, addend, work, count, twiddles);
  space.write(0, 0, count, out);
}

export function inverse(space: Workspace, _from: number, count: number): void {
  const twiddles = space.twiddleTable();
  const input = space.read(1, 0, count);
  const out = placeOverInput(space, 1, input, 0, count);
  const constants = space.read(2, 0, 2);
  const q = space.ring.primes[space.command.prime];
  space.kernels.inverse(out, input, constants, count, twiddles, q);
  space.write(0, 0, count, out);
}

/** Sums two inputs at a time. Only the last call writes the output, which may be any of the inputs. */
export function combine(space: Workspace, from: number, count: number): void {
  const { kernels, zeros } = space;
  const inputCount = space.command.operandCount - 2;
  const constants = space.read(1, 0, inputCount + 1);
  const partial = inputCount > 2 ? space.allocate(8 * count) : 0;
  const abovePartial = space.top;
  for (let i = 0; i === 0 || i < inputCount; i += 2) {
    space.top = abovePartial;
    const a = i < inputCount ? space.read(2 + i, from, count) : zeros;
    const b = i + 1 < inputCount ? space.read(3 + i, from, count) : 0;
    const factors = constants + 8 * i;
    const sumSoFar = i > 0 ? partial : 0;
    if (i + 2 < inputCount) {
      kernels.combine(partial, a, b, factors, zeros, sumSoFar, count);
    } else {
      const out = inputCount > 0 ? placeOverInput(space, 2 + i, a, from, count) : space.place(0, from, count);
      const offset = constants + 8 * inputCount;
      kernels.combine(out, a, b, factors, offset, sumSoFar, count);
      space.write(0, from, count, out);
    }
  }
}

export function addOrSubtract(space: Workspace, from: number, count: number): void {
  const a = space.read(1, from, count);
  const b = space.read(2, from, count);
  const out = placeOverInput(space, 1, a, from, count);
  if (space.command.opcode === Opcode.add) space.kernels.addWords(out, a, b, count);
  else space.kernels.subtractWords(out, a, b, count);
  space.write(0, from, count, out);
}

export function automorph(space: Workspace, from: number, count: number): void {
  const reversalTable = space.reversalTable();
  const galois = space.command.argument(0);
  const order = space.allocate(2 * count);
  const sourceFrom = space.kernels.planPermutation(order, reversalTable, space.ring.n, galois, from, count);
  const out = space.place(0, from, count);
  const input = space.read(1, sourceFrom, count);
  space.kernels.permute(out, input, order, count);
  space.write(0, from, count, out);
}
