import { MIN_LOG_N } from "../../../arithmetic/primes.ts";
import type { Ring } from "../../../arithmetic/ring.ts";
import { type CommandBuffer, Opcode, TASK_WORDS } from "../../../kernel/commands.ts";
import { Command } from "./command-reader.ts";

const SHORTEST = 2 ** MIN_LOG_N;
/** Half of what a 32-bit memory holds. */
const MAX_SCRATCH_WORDS = 2 ** 28;
/** An NTT takes about as long as reading its operands this many times. */
const NTT_WEIGHT = 4;

function check(holds: boolean, problem: string): void {
  if (!holds) throw new RangeError(`Malformed command: ${problem}.`);
}

function isPowerOfTwo(x: number): boolean {
  return x > 0 && (x & (x - 1)) === 0;
}

function checkCounts(command: Command, argumentCount: number, operandCount: number): void {
  check(command.argumentCount === argumentCount, "wrong number of arguments");
  check(command.operandCount === operandCount, "wrong number of operands");
}

function checkLengths(command: Command, first: number, end: number, length: number, optional = false): void {
  for (let i = first; i < end; i++) {
    const found = command.length(i);
    if (found !== length && !(optional && found === 0)) {
      check(false, `operand ${i} has ${found} words, not ${length}`);
    }
  }
}

/** The remaining operands may be short or absent. */
function checkFactors(command: Command, first: number, n: number): void {
  for (let i = first; i < command.operandCount; i++) {
    const length = command.length(i);
    check(length === 0 || (isPowerOfTwo(length) && length <= n), "a factor's length must be a power of two up to N");
  }
}

/** Returns the length of an output that may be short. */
function checkShortOutput(command: Command, n: number, parts: number): number {
  const length = command.length(0);
  check(isPowerOfTwo(length) && length >= SHORTEST && length <= n, "a length must be a power of two from 64 to N");
  check(parts === 1 || length === n, "a short output cannot be cut into parts");
  return length;
}

function checkGalois(galois: number, n: number): void {
  check(galois % 2 === 1 && galois < 2 * n, "a Galois element must be odd and below 2N");
}

function checkTransform(command: Command, n: number): void {
  const [digits, babies, giants] = [command.argument(0), command.argument(1), command.argument(2)];
  const keys = 2 * giants + 2 + digits;
  checkCounts(command, 4 + babies, keys + 2 * digits * babies + giants * babies);
  checkLengths(command, 0, 2 * giants, n);
  checkLengths(command, 2 * giants, 2 * giants + 2, n, true);
  checkLengths(command, 2 * giants + 2, keys, n);
  for (let b = 0; b < babies; b++) {
    const galois = command.argument(4 + b);
    checkGalois(galois, n);
    checkLengths(command, keys + 2 * digits * b, keys + 2 * digits * (b + 1), n, galois === 1);
  }
  checkFactors(command, keys + 2 * digits * babies, n);
}

function checkShape(command: Command, n: number, parts: number): void {
  const { opcode, operandCount } = command;
  switch (opcode) {
    case Opcode.forward:
    case Opcode.inverse: {
      checkCounts(command, 0, 3);
      check(parts === 1, "an NTT cannot be cut into parts");
      const length = checkShortOutput(command, n, parts);
      checkLengths(command, 1, 2, length);
      if (opcode === Opcode.forward) checkLengths(command, 2, 3, length, true);
      else checkLengths(command, 2, 3, 2);
      break;
    }
    case Opcode.combine:
      checkCounts(command, 0, Math.max(2, operandCount));
      checkLengths(command, 2, operandCount, checkShortOutput(command, n, parts));
      checkLengths(command, 1, 2, operandCount - 1);
      break;
    case Opcode.add:
    case Opcode.subtract:
      checkCounts(command, 0, 3);
      checkLengths(command, 0, 3, n);
      break;
    case Opcode.automorph:
      checkCounts(command, 1, 2);
      checkGalois(command.argument(0), n);
      checkLengths(command, 0, 2, n);
      break;
    case Opcode.products:
    case Opcode.tensor: {
      const [rows, inner, columns] = [command.argument(0), command.argument(1), command.argument(2)];
      const [outputs, left, right] = [rows * columns, rows * inner, inner * columns];
      const whole = opcode === Opcode.tensor ? 3 * outputs + 2 * left + 2 * right : outputs + left;
      checkCounts(command, 4, opcode === Opcode.tensor ? whole : whole + right);
      check(outputs > 0, "a product needs an output");
      checkLengths(command, 0, whole, n);
      checkFactors(command, whole, n);
      break;
    }
    case Opcode.keyProduct:
      checkCounts(command, 2, 4 + 3 * Math.max(0, Math.floor((operandCount - 4) / 3)));
      checkGalois(command.argument(0), n);
      checkLengths(command, 0, 2, n);
      checkLengths(command, 2, 4, n, true);
      checkLengths(command, 4, operandCount, n);
      break;
    case Opcode.transform:
      checkTransform(command, n);
      break;
    default:
      check(false, `there is no opcode ${opcode}`);
  }
}

/** Returns the operands' total length. */
function checkBounds(command: Command, sizes: readonly number[]): number {
  let words = 0;
  for (let i = 0; i < command.operandCount; i++) {
    const length = command.length(i);
    check(command.offset(i) + length <= (sizes[command.slab(i)] ?? -1), "a limb lies outside its slab");
    words += length;
  }
  return words;
}

function checkStreams({ tasks, starts, progress }: CommandBuffer): void {
  check(starts.length === progress.length + 1 && starts[0] === 0, "the streams do not match their progress");
  check(starts[progress.length] * TASK_WORDS === tasks.length, "the streams do not cover the tasks");
  for (let stream = 0; stream < progress.length; stream++) {
    const count = starts[stream + 1] - starts[stream];
    check(progress[stream] <= count, "a stream ends before its progress");
    for (let i = 0; i < count; i++) {
      check(tasks[(starts[stream] + i) * TASK_WORDS + 2] <= i, "a task waits for itself or a later one");
    }
  }
}

/**
 * Throws a RangeError unless every task is well formed, so that nothing later needs a check.
 * Returns a rough cost: the number of words that the commands read and write.
 */
export function validate(commands: CommandBuffer, ring: Ring): number {
  const { code, tasks, scratchWords } = commands;
  check(Number.isInteger(scratchWords) && scratchWords >= 0 && scratchWords <= MAX_SCRATCH_WORDS, "too much scratch");
  checkStreams(commands);
  const sizes = [scratchWords, ...commands.slabs.map((slab) => slab.length)];
  const command = new Command();
  let cost = 0;
  for (let at = 0; at < tasks.length; at += TASK_WORDS) {
    const [first, end, part, parts] = [tasks[at], tasks[at + 1], tasks[at + 3], tasks[at + 4]];
    check(first <= end && end <= code.length, "a task lies outside the code");
    check(isPowerOfTwo(parts) && parts * SHORTEST <= ring.n && part < parts, "a part must be a multiple of 64 words");
    // The parts of one task share their commands.
    const previous = at - TASK_WORDS;
    if (at > 0 && tasks[previous] === first && tasks[previous + 1] === end && tasks[previous + 4] === parts) continue;
    for (let next = first; next < end; next = command.end) {
      command.moveTo(code, next);
      check(command.end <= end, "a command runs past the end of its task");
      check(command.prime < ring.primes.length, "the prime is not in the ring");
      checkShape(command, ring.n, parts);
      cost += checkBounds(command, sizes) * (command.opcode <= Opcode.inverse ? NTT_WEIGHT : 1);
    }
  }
  return cost;
}
