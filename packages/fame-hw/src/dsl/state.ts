import { checkCount, checkName, designError, SourceSite } from "./errors.ts";
import { bitsFor, currentGraph, MEMORY_STYLES, type MemoryBlock, type MemoryStyle, type Node } from "./graph.ts";
import { any, type Case, checkSignal, constant, firstOf, type Operand, Signal, withExactWidth } from "./signal.ts";

function drive(node: Node, drivers: readonly Signal[]): void {
  const graph = currentGraph();
  graph.checkOwn(node);
  if (node.args.length > 0) {
    throw designError(`Double driver: ${node.name} is already driven at ${node.site}. Choose with a mux instead.`);
  }
  node.args = drivers.map((driver) => graph.checkOwn(driver.node));
  node.site = new SourceSite();
}

/** A signal that is used first and driven later. */
export class Wire extends Signal {
  drive(value: Operand): void {
    drive(this.node, [withExactWidth(value, this.width, `the driver of ${this.node.name}`)]);
  }
}

export class Register extends Signal {
  /** Takes `value` at each clock edge where `enable` is 1. */
  next(value: Operand, enable?: Signal): this {
    const next = withExactWidth(value, this.width, `the next value of ${this.node.name}`);
    drive(this.node, enable === undefined ? [next] : [next, withExactWidth(enable, 1, "an enable")]);
    return this;
  }

  /** Takes the value of the first case that holds, and otherwise keeps its own. */
  when(...cases: readonly [Case, ...Case[]]): this {
    checkCount("The number of cases", cases.length);
    const last = withExactWidth(cases[cases.length - 1][1], this.width, `the next value of ${this.node.name}`);
    return this.next(firstOf(cases.slice(0, -1), last), any(...cases.map(([condition]) => condition)));
  }
}

export function wire(name: string, width: number): Wire {
  const fields = { name: checkName(name), site: new SourceSite() };
  return new Wire(currentGraph().add("wire", checkCount("A width", width), [], fields));
}

/** A register. Resets are synchronous. With no `reset` value it has no reset, and starts unknown. */
export function register(name: string, width: number, reset?: number | bigint): Register {
  const graph = currentGraph();
  const value = reset === undefined ? undefined : constant(reset, width).node.value;
  const fields = { name: checkName(name), value, domain: graph.domain, site: new SourceSite() };
  return new Register(graph.add("register", checkCount("A width", width), [], fields));
}

/** The register that holds `previous`, which is `source` from `cycles - 1` cycles ago. One-bit lines reset to 0. */
export function delayNode(previous: Node, source: Node, cycles: number): Node {
  const { owner, width } = previous;
  const value = width === 1 ? 0n : undefined;
  return owner.add("register", width, [previous], { value, domain: owner.domain, delayed: { source, cycles } });
}

/** The signal as it was `cycles` ago. A one-bit signal, which may be a valid bit, is 0 after reset. */
export function delay(signal: Signal, cycles = 1): Signal {
  let node = currentGraph().checkOwn(checkSignal(signal).node);
  const site = new SourceSite();
  checkCount("A delay", cycles, 0);
  for (let i = 1; i <= cycles; i++) {
    node = delayNode(node, signal.node, i);
    node.site = site;
  }
  return new Signal(node);
}

/** Builds registers, memories' write ports and instances in a named clock domain. */
export function inDomain<T>(domain: string, build: () => T): T {
  const graph = currentGraph();
  const outer = graph.domain;
  graph.domain = domain === "" ? domain : checkName(domain);
  try {
    return build();
  } finally {
    graph.domain = outer;
  }
}

/** Brings a register of another domain into this one. At most one of its bits may change at a time. */
export function synchronize(name: string, signal: Signal): Signal {
  const first = register(`${name}_meta`, checkSignal(signal).width, 0).next(signal);
  first.node.crossing = true;
  return register(name, signal.width, 0).next(first);
}

/** A RAM with one write port and any number of read ports. A read in the cycle of a write gives the old word. */
export class Memory {
  readonly addressWidth: number;
  readonly #block: MemoryBlock;

  /** @internal */
  constructor(block: MemoryBlock) {
    this.#block = block;
    this.addressWidth = bitsFor(block.depth);
  }

  write(address: Signal, data: Signal, enable: Signal): void {
    const graph = currentGraph();
    const block = this.#block;
    if (block.write) throw designError(`Double driver: the memory ${block.name} has only one write port.`);
    block.write = {
      domain: graph.domain,
      address: graph.checkOwn(this.#checkAddress(address).node),
      data: graph.checkOwn(withExactWidth(data, block.width, `a word of ${block.name}`).node),
      enable: graph.checkOwn(withExactWidth(enable, 1, "a write enable").node),
    };
  }

  /** The word at an address in the same cycle, which only distributed memory can give. */
  read(address: Signal): Signal {
    const { name, style } = this.#block;
    if (style !== "distributed") throw designError(`${name} is ${style} RAM, which reads on a clock. Use readNext.`);
    return this.#addReadPort(address);
  }

  /** The word at an address, in the next cycle. */
  readNext(address: Signal): Signal {
    return register(`${this.#block.name}_word`, this.#block.width).next(this.#addReadPort(address));
  }

  #addReadPort(address: Signal): Signal {
    const memory = this.#block;
    const graph = currentGraph();
    if (!graph.memories.includes(memory)) throw designError(`The memory ${memory.name} belongs to another module.`);
    return new Signal(graph.add("read", memory.width, [this.#checkAddress(address).node], { memory }));
  }

  #checkAddress(address: Signal): Signal {
    return withExactWidth(address, this.addressWidth, `an address of ${this.#block.name}`);
  }
}

export function memory(name: string, width: number, depth: number, style: MemoryStyle = "distributed"): Memory {
  checkCount("A width", width);
  if (!MEMORY_STYLES.includes(style))
    throw designError(`There is no memory style ${JSON.stringify(style)}. Choose from: ${MEMORY_STYLES.join(", ")}.`);
  const block = { name: checkName(name), width, depth: checkCount("A depth", depth, 2), style, site: new SourceSite() };
  currentGraph().memories.push(block);
  return new Memory(block);
}
