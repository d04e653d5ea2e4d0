/** Staging for the commands with one output. Each does words [from, from + count), and starts on an empty stack. */
import { Opcode } from "../../../kernel/commands.ts";
import type { Workspace } from "./workspace.ts";

/** Where to put the output, given operand `input`'s address: a staged copy can be overwritten. */
function placeOver(space: Workspace, input: number, address: number, from: number, count: number): number {
  return space.command.slab(0) > 0 && space.command.slab(input) > 0 ? address : space.place(0, from, count);
}

export function forward(space: Workspace, _from: number, count: number): void {
  const table = space.twiddles();
  const input = space.read(1, 0, count);
  const addend = space.command.length(2) > 0 ? space.read(2, 0, count) : 0;
  const out = placeOver(space, 1, input, 0, count);
  space.kernels.forward(out, input, addend, addend === out ? space.take(8 * count) : out, count, table);
  space.write(0, 0, count, out);
}

export function inverse(space: Workspace, _from: number, count: number): void {
  const table = space.twiddles();
  const input = space.read(1, 0, count);
  const out = placeOver(space, 1, input, 0, count);
  space.kernels.inverse(out, input, space.read(2, 0, 2), count, table, space.ring.primes[space.command.prime]);
  space.write(0, 0, count, out);
}

/** Two inputs at a time. Only the last step writes the output, which may be any of the inputs. */
export function combine(space: Workspace, from: number, count: number): void {
  const { kernels, zeros } = space;
  const inputs = space.command.operandCount - 2;
  const constants = space.read(1, 0, inputs + 1);
  const partial = inputs > 2 ? space.take(8 * count) : 0;
  const top = space.top;
  for (let i = 0; i === 0 || i < inputs; i += 2) {
    space.top = top;
    const a = i < inputs ? space.read(2 + i, from, count) : zeros;
    const b = i + 1 < inputs ? space.read(3 + i, from, count) : 0;
    const [factors, sum] = [constants + 8 * i, i > 0 ? partial : 0];
    if (i + 2 < inputs) kernels.combine(partial, a, b, factors, zeros, sum, count);
    else {
      const out = inputs > 0 ? placeOver(space, 2 + i, a, from, count) : space.place(0, from, count);
      kernels.combine(out, a, b, factors, constants + 8 * inputs, sum, count);
      space.write(0, from, count, out);
    }
  }
}

export function addOrSubtract(space: Workspace, from: number, count: number): void {
  const a = space.read(1, from, count);
  const b = space.read(2, from, count);
  const out = placeOver(space, 1, a, from, count);
  if (space.command.opcode === Opcode.add) space.kernels.addWords(out, a, b, count);
  else space.kernels.subtractWords(out, a, b, count);
  space.write(0, from, count, out);
}

export function automorph(space: Workspace, from: number, count: number): void {
  const reversal = space.reversal();
  const order = space.take(2 * count);
  const source = space.kernels.planPermutation(order, reversal, space.ring.n, space.command.argument(0), from, count);
  const out = space.place(0, from, count);
  space.kernels.permute(out, space.read(1, source, count), order, count);
  space.write(0, from, count, out);
}
