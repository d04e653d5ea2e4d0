import { checkCount, checkName, designError } from "./errors.ts";
import { bitsFor, currentGraph, type Node, type Operation } from "./graph.ts";

/** A number stands for a constant of the width that its place needs. */
export type Operand = Signal | number | bigint;

export function checkSignal(value: Signal): Signal {
  if (value instanceof Signal) return value;
  throw designError(`This needs a signal, not ${String(value)}. For a number, use constant.`);
}

function addNode(op: Operation, width: number, args: readonly Signal[], fields?: Partial<Node>): Signal {
  const nodes = args.map(({ node }) => node);
  return new Signal(currentGraph().add(op, width, nodes, fields));
}

export function constant(value: number | bigint, width: number): Signal {
  checkCount("A width", width);
  const isInteger = typeof value === "bigint" || Number.isSafeInteger(value);
  if (!isInteger || BigInt(value) >> BigInt(width) !== 0n) {
    throw designError(`${String(value)} is not an unsigned integer of ${width} bits. Use a wider signal.`);
  }
  return addNode("constant", width, [], { value: BigInt(value) });
}

/** The operand as a signal of exactly `width` bits. `role` names it in the error for any other width. */
export function withExactWidth(operand: Operand, width: number, role: string): Signal {
  if (!(operand instanceof Signal)) return constant(operand, width);
  if (operand.width === width) return operand;
  throw designError(`Width mismatch: ${role} needs ${width} bits and has ${operand.width}. Use extend, low or slice.`);
}

/** The operand as a signal. A number becomes a constant of just the bits that it needs. */
function withOwnWidth(operand: Operand): Signal {
  if (typeof operand !== "number" && typeof operand !== "bigint") return checkSignal(operand);
  return constant(operand, operand.toString(2).length);
}

/** An unsigned value of a fixed width. Nothing is ever truncated or widened unless the code says so. */
export class Signal {
  /** @internal */
  readonly node: Node;

  /** @internal */
  constructor(node: Node) {
    this.node = node;
  }

  get width(): number {
    return this.node.width;
  }

  /** The signal, with this name in Verilog and in waveforms unless it has one already. */
  named(name: string): this {
    if (this.node.op !== "constant" && this.node.op !== "port") this.node.name ??= checkName(name);
    return this;
  }

  /** The sum, one bit wider than the wider operand. */
  add(other: Operand): Signal {
    return this.#wideningOperation("add", withOwnWidth(other));
  }

  /** The difference, one bit wider than the wider operand. The top bit is 1 if it is negative. */
  sub(other: Operand): Signal {
    return this.#wideningOperation("sub", withOwnWidth(other));
  }

  /** The product, as wide as both operands together. */
  mul(operand: Operand): Signal {
    const other = withOwnWidth(operand);
    const width = this.width + other.width;
    return addNode("mul", width, [this.extend(width), other.extend(width)]);
  }

  addWrap(other: Operand): Signal {
    return this.#sameWidthOperation("add", other);
  }

  subWrap(other: Operand): Signal {
    return this.#sameWidthOperation("sub", other);
  }

  and(other: Operand): Signal {
    return this.#sameWidthOperation("and", other);
  }

  or(other: Operand): Signal {
    return this.#sameWidthOperation("or", other);
  }

  xor(other: Operand): Signal {
    return this.#sameWidthOperation("xor", other);
  }

  not(): Signal {
    return addNode("not", this.width, [this]);
  }

  eq(other: Operand): Signal {
    return this.#sameWidthOperation("eq", other, 1);
  }

  ne(other: Operand): Signal {
    return this.eq(other).not();
  }

  lt(other: Operand): Signal {
    return this.#sameWidthOperation("lt", other, 1);
  }

  ge(other: Operand): Signal {
    return this.lt(other).not();
  }

  /** The shifted bits, in the same width. To keep every bit, extend first. */
  shiftLeft(amount: Operand): Signal {
    return addNode("shl", this.width, [this, withOwnWidth(amount)]);
  }

  shiftRight(amount: Operand): Signal {
    return addNode("shr", this.width, [this, withOwnWidth(amount)]);
  }

  /** Bits `from` up to but not including `to`, counted from the lowest. */
  slice(from: number, to: number = this.width): Signal {
    if (!Number.isInteger(from) || !Number.isInteger(to) || from < 0 || to <= from || to > this.width) {
      throw designError(`A signal of ${this.width} bits has no bits ${from} to ${to - 1}.`);
    }
    const { op, args, value = 0n, amount = 0, name } = this.node;
    if (to - from === this.width) return this;
    if (op === "constant") return constant(BigInt.asUintN(to - from, value >> BigInt(from)), to - from);
    if (op === "slice" && !name) return new Signal(args[0]).slice(amount + from, amount + to);
    return addNode("slice", to - from, [this], { amount: from });
  }

  low(width: number): Signal {
    return this.slice(0, width);
  }

  /** One bit. A negative index counts from the top. */
  bit(index: number): Signal {
    const at = index < 0 ? this.width + index : index;
    return this.slice(at, at + 1);
  }

  /** Pieces of `width` bits, lowest first. */
  split(width: number): Signal[] {
    const count = checkCount(`${this.width} bits over pieces of ${width}`, this.width / width);
    return Array.from({ length: count }, (_, i) => this.slice(i * width, (i + 1) * width));
  }

  /** The same value in `width` bits, with zeros above. */
  extend(width: number): Signal {
    if (width < this.width) throw designError(`${this.width} bits cannot be extended to ${width}. Use low to cut.`);
    if (this.node.op === "constant") return constant(this.node.value ?? 0n, width);
    return width === this.width ? this : concat(constant(0, width - this.width), this);
  }

  /** The value times 2^count, with `count` zeros below. */
  padLow(count: number): Signal {
    return count === 0 ? this : concat(this, constant(0, count));
  }

  reversed(): Signal {
    return concat(...this.split(1));
  }

  #sameWidthOperation(op: Operation, other: Operand, width: number = this.width): Signal {
    return addNode(op, width, [this, withExactWidth(other, this.width, `the other operand of ${op}`)]);
  }

  #wideningOperation(op: Operation, other: Signal): Signal {
    const width = Math.max(this.width, other.width) + 1;
    return addNode(op, width, [this.extend(width), other.extend(width)]);
  }
}

/** The parts as one signal, highest part first, as in Verilog. */
export function concat(...parts: Signal[]): Signal {
  const width = parts.reduce((sum, part) => sum + checkSignal(part).width, 0);
  checkCount("The width of a concatenation", width);
  return parts.length === 1 ? parts[0] : addNode("concat", width, parts);
}

/** The inverse of `split`: lowest piece first. */
export function pack(pieces: readonly Signal[]): Signal {
  return concat(...pieces.toReversed());
}

export function mux(condition: Signal, ifTrue: Operand, ifFalse: Operand): Signal {
  const firstSignal = [ifTrue, ifFalse].find((operand) => operand instanceof Signal);
  if (!firstSignal)
    throw designError(`A mux of the numbers ${ifTrue} and ${ifFalse} has no width. Make one of them a constant.`);
  const values = [ifTrue, ifFalse].map((value) => withExactWidth(value, firstSignal.width, "the other value of a mux"));
  return addNode("mux", firstSignal.width, [withExactWidth(condition, 1, "the condition of a mux"), ...values]);
}

/** options[index]. An index past the end gives one of the options. */
export function select(index: Signal, options: readonly Signal[]): Signal {
  checkCount("The number of options", options.length);
  if (options.length === 1) return checkSignal(options[0]);
  checkSignal(index);
  if (options.length > 2 ** index.width) {
    throw designError(`An index of ${index.width} bits cannot choose among ${options.length} options.`);
  }
  const top = bitsFor(options.length) - 1;
  return mux(index.bit(top), select(index, options.slice(2 ** top)), select(index, options.slice(0, 2 ** top)));
}

export type Case = readonly [condition: Signal, value: Operand];

/** The value of the first case whose condition holds. */
export function firstOf(cases: readonly Case[], otherwise: Signal): Signal {
  return cases.reduceRight((rest, [condition, value]) => mux(condition, value, rest), otherwise);
}

export function all(...signals: Signal[]): Signal {
  return signals.length === 0 ? constant(1, 1) : signals.map(checkSignal).reduce((a, b) => a.and(b));
}

export function any(...signals: Signal[]): Signal {
  return signals.length === 0 ? constant(0, 1) : signals.map(checkSignal).reduce((a, b) => a.or(b));
}
