/** Staging for the sums of products. Each does words [from, from + count), and starts on an empty stack. */
import type { Workspace } from "./workspace.ts";

const TERM_BYTES = 16;

/** Fills in term `index` of a list for `dotPair`. */
function setTerm(
  space: Workspace,
  terms: number,
  index: number,
  shared: number,
  shift: number,
  x0: number,
  x1: number,
) {
  const { addresses } = space;
  const at = (terms + index * TERM_BYTES) / 4;
  addresses[at] = shared;
  addresses[at + 1] = shift;
  addresses[at + 2] = x0;
  addresses[at + 3] = x1;
}

/** log2 of how many words each word of a factor stands for. */
function shiftOf(space: Workspace, operand: number): number {
  return Math.clz32(space.command.length(operand)) - Math.clz32(space.ring.n);
}

/** The address of the words of a short or whole factor that cover the range, or 0 if it is absent. */
function readFactor(space: Workspace, operand: number, from: number, count: number): number {
  if (space.command.length(operand) === 0) return 0;
  const shift = shiftOf(space, operand);
  return space.read(operand, from >> shift, Math.max(1, count >> shift));
}

function openOutput(space: Workspace, operand: number, from: number, count: number, accumulate: number): number {
  return accumulate ? space.read(operand, from, count) : space.place(operand, from, count);
}

/** One Automorph and KeyIP. Operands are given by the index of the first; -1 stands for no addend. */
interface Rotation {
  readonly galois: number;
  readonly addends: readonly [number, number];
  readonly digits: number;
  readonly digitCount: number;
  readonly key: number;
}

function rotate(
  space: Workspace,
  reversal: number,
  { galois, addends, digits, digitCount, key }: Rotation,
  out: readonly [number, number],
  from: number,
  count: number,
  accumulate: number,
): void {
  const { kernels, top } = space;
  const order = space.take(2 * count);
  const source = galois === 1 ? from : kernels.planPermutation(order, reversal, space.ring.n, galois, from, count);
  const readMoved = (operand: number): number => {
    if (galois === 1) return space.read(operand, from, count);
    const moved = space.take(8 * count);
    const above = space.top;
    kernels.permute(moved, space.read(operand, source, count), order, count);
    space.top = above;
    return moved;
  };
  const start = (h: number): number => {
    if (addends[h] < 0 || space.command.length(addends[h]) === 0) return accumulate ? out[h] : space.zeros;
    if (!accumulate) return readMoved(addends[h]);
    kernels.addWords(out[h], out[h], readMoved(addends[h]), count);
    return out[h];
  };
  const terms = space.take(digitCount * TERM_BYTES);
  for (let d = 0; d < digitCount; d++) {
    const digit = readMoved(digits + d);
    setTerm(space, terms, d, digit, 0, space.read(key + 2 * d, from, count), space.read(key + 2 * d + 1, from, count));
  }
  kernels.dotPair(out[0], out[1], start(0), start(1), terms, digitCount, count);
  space.top = top;
}

export function keyProduct(space: Workspace, from: number, count: number): void {
  const reversal = space.reversal();
  const { command } = space;
  const accumulate = command.argument(1);
  const digitCount = (command.operandCount - 4) / 3;
  const out = [openOutput(space, 0, from, count, accumulate), openOutput(space, 1, from, count, accumulate)] as const;
  const rotation: Rotation = {
    galois: command.argument(0),
    addends: [2, 3],
    digits: 4,
    digitCount,
    key: 4 + digitCount,
  };
  rotate(space, reversal, rotation, out, from, count, accumulate);
  space.write(0, from, count, out[0]);
  space.write(1, from, count, out[1]);
}

/** Runs a list of terms into two output operands. A second operand of -1 discards its sum. */
function sumInto(
  space: Workspace,
  first: number,
  second: number,
  terms: number,
  termCount: number,
  from: number,
  count: number,
): void {
  const { zeros } = space;
  const accumulate = space.command.argument(3);
  const out0 = openOutput(space, first, from, count, accumulate);
  const out1 = second < 0 ? space.take(8 * count) : openOutput(space, second, from, count, accumulate);
  const in1 = accumulate && second >= 0 ? out1 : zeros;
  space.kernels.dotPair(out0, out1, accumulate ? out0 : zeros, in1, terms, termCount, count);
  space.write(first, from, count, out0);
  if (second >= 0) space.write(second, from, count, out1);
}

export function transform(space: Workspace, from: number, count: number): void {
  const reversal = space.reversal();
  const { command } = space;
  const [digitCount, babies, giants] = [command.argument(0), command.argument(1), command.argument(2)];
  const source = 2 * giants;
  const digits = source + 2;
  const keys = digits + digitCount;
  const diagonals = keys + 2 * digitCount * babies;

  const rotated: (readonly [number, number])[] = [];
  for (let b = 0; b < babies; b++) {
    const galois = command.argument(4 + b);
    if (galois === 1) {
      rotated.push([space.readOptional(source, from, count), space.readOptional(source + 1, from, count)]);
    } else {
      rotated.push([space.take(8 * count), space.take(8 * count)]);
      const rotation: Rotation = { galois, addends: [source, -1], digits, digitCount, key: keys + 2 * digitCount * b };
      rotate(space, reversal, rotation, rotated[b], from, count, 0);
    }
  }

  const terms = space.take(babies * TERM_BYTES);
  const top = space.top;
  for (let g = 0; g < giants; g++) {
    space.top = top;
    let termCount = 0;
    for (let b = 0; b < babies; b++) {
      const operand = diagonals + g * babies + b;
      const diagonal = readFactor(space, operand, from, count);
      if (diagonal) setTerm(space, terms, termCount++, diagonal, shiftOf(space, operand), rotated[b][0], rotated[b][1]);
    }
    sumInto(space, 2 * g, 2 * g + 1, terms, termCount, from, count);
  }
}

/** One column of `y` at a time, against two rows of `x` at a time. */
export function products(space: Workspace, from: number, count: number): void {
  const { command } = space;
  const [rows, inner, columns] = [command.argument(0), command.argument(1), command.argument(2)];
  const x: number[] = [];
  for (let i = 0; i < rows * inner; i++) x.push(space.read(rows * columns + i, from, count));
  const terms = space.take(inner * TERM_BYTES);
  const top = space.top;
  for (let column = 0; column < columns; column++) {
    space.top = top;
    const first = rows * columns + rows * inner + column;
    const y: number[] = [];
    for (let k = 0; k < inner; k++) y.push(readFactor(space, first + k * columns, from, count));
    const aboveColumn = space.top;
    for (let row = 0; row < rows; row += 2) {
      space.top = aboveColumn;
      const other = Math.min(row + 1, rows - 1);
      let termCount = 0;
      for (let k = 0; k < inner; k++) {
        if (!y[k]) continue;
        const shift = shiftOf(space, first + k * columns);
        setTerm(space, terms, termCount++, y[k], shift, x[row * inner + k], x[other * inner + k]);
      }
      const second = other > row ? other * columns + column : -1;
      sumInto(space, row * columns + column, second, terms, termCount, from, count);
    }
  }
}

export function tensor(space: Workspace, from: number, count: number): void {
  const { command, kernels } = space;
  const [rows, inner, columns] = [command.argument(0), command.argument(1), command.argument(2)];
  const accumulate = command.argument(3) ? 1 : 0;
  const outputs = 3 * rows * columns;
  const table = space.take(4 * command.operandCount);
  for (let i = 0; i < command.operandCount; i++) {
    const address = i < outputs ? openOutput(space, i, from, count, accumulate) : space.read(i, from, count);
    space.addresses[table / 4 + i] = address;
  }
  kernels.tensor(table, rows, inner, columns, accumulate, space.take(kernels.tensorPanelBytes(rows, inner)), count);
  for (let i = 0; i < outputs; i++) space.write(i, from, count, space.addresses[table / 4 + i]);
}
