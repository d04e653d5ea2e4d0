import { childName } from "./bundle.ts";
import { designError } from "./errors.ts";
import { MAIN, type MemoryBlock, type Node } from "./graph.ts";
import { type Design, graphOf } from "./module.ts";
import { type Cell, domainIn, flatten, type Netlist, type Scope } from "./netlist.ts";

/** Input values, nested as the ports were declared or by their flat names. */
export type Stimulus = number | bigint | boolean | readonly Stimulus[] | { readonly [name: string]: Stimulus };

/** A rising edge of some clocks. Observers see the values just before it. */
interface Edge {
  readonly domains: readonly string[];
  readonly reset: boolean;
}

function evaluator({ width, op, amount = 0, args }: Node, at: number[], v: bigint[], words: bigint[]): () => bigint {
  const mask = (1n << BigInt(width)) - 1n;
  const [a, b, c] = at;
  const low = BigInt(amount);
  const widths = args.map((arg) => BigInt(arg.width));
  switch (op) {
    case "add":
      return () => (v[a] + v[b]) & mask;
    case "sub":
      return () => (v[a] - v[b]) & mask;
    case "mul":
      return () => v[a] * v[b];
    case "and":
      return () => v[a] & v[b];
    case "or":
      return () => v[a] | v[b];
    case "xor":
      return () => v[a] ^ v[b];
    case "not":
      return () => v[a] ^ mask;
    case "eq":
      return () => (v[a] === v[b] ? 1n : 0n);
    case "lt":
      return () => (v[a] < v[b] ? 1n : 0n);
    case "shl":
      return () => (v[b] < width ? (v[a] << v[b]) & mask : 0n);
    case "shr":
      return () => v[a] >> v[b];
    case "mux":
      return () => (v[a] ? v[b] : v[c]);
    case "slice":
      return () => (v[a] >> low) & mask;
    case "concat":
      return () => at.reduce((high, part, i) => (high << widths[i]) | v[part], 0n);
    default:
      return () => words[Number(v[a])] ?? 0n;
  }
}

/** Cycle-accurate, with two-state values. Everything starts at zero, and registers then take their reset values. */
export class Simulator {
  /** @internal */
  readonly netlist: Netlist;
  readonly #values: bigint[];
  /** Where each cell's value is. A wire shares its driver's place. */
  readonly #places: Int32Array;
  readonly #logic: { place: number; evaluate: () => bigint }[] = [];
  readonly #registers: { place: number; next: number; enable: number; reset?: bigint; domain: string }[] = [];
  readonly #words = new Map<Scope, Map<MemoryBlock, bigint[]>>();
  readonly #observers: ((edge: Edge) => void)[] = [];
  #settled = false;

  constructor(design: Design) {
    this.netlist = flatten(graphOf(design));
    const { order, writes } = this.netlist;
    const values = new Array<bigint>(order.length).fill(0n);
    this.#values = values;
    this.#places = new Int32Array(order.length);
    for (const { scope, memory } of writes)
      this.#words.set(scope, (this.#words.get(scope) ?? new Map()).set(memory, new Array(memory.depth).fill(0n)));
    const placesOf = (cells: Cell[]): number[] => cells.map(({ index }) => this.#places[index]);
    for (const { node, scope, index, args } of order) {
      const isAlias = args.length > 0 && (node.op === "wire" || node.op === "port" || node.op === "input");
      this.#places[index] = isAlias ? this.#places[args[0].index] : index;
      values[index] = node.value ?? 0n;
      if (isAlias || args.length === 0 || node.op === "register") continue;
      const words = (node.memory && this.#words.get(scope)?.get(node.memory)) ?? [];
      this.#logic.push({ place: index, evaluate: evaluator(node, placesOf(args), values, words) });
    }
    for (const { node, scope, index, args } of order.filter(({ node }) => node.op === "register")) {
      const [next, enable = -1] = placesOf(args);
      this.#registers.push({ place: index, next, enable, reset: node.value, domain: domainIn(scope, node.domain) });
    }
  }

  /** Inputs keep their values until they are set again. */
  set(inputs: { readonly [name: string]: Stimulus }): this {
    const visit = (value: Stimulus, path: string): void => {
      if (typeof value === "object" && value !== null) {
        for (const [key, part] of Object.entries(value)) visit(part, childName(path, key));
        return;
      }
      const { node, index } = this.#port(path, this.netlist.top.graph.inputs);
      const isWhole = typeof value === "bigint" || typeof value === "boolean" || Number.isSafeInteger(value);
      if (!isWhole || BigInt(value) >> BigInt(node.width) !== 0n)
        throw designError(`${value} does not fit the ${node.width} bits of ${path}.`);
      if (this.#values[index] !== BigInt(value)) this.#settled = false;
      this.#values[index] = BigInt(value);
    };
    visit(inputs, "");
    return this;
  }

  /** The present value of a port, by its flat name. */
  get(port: string): bigint {
    const { inputs, outputs } = this.netlist.top.graph;
    const name = childName("", port);
    return this.read(this.#port(name, inputs.has(name) ? inputs : outputs));
  }

  /** The present values of a port that is a list. */
  list(port: string): bigint[] {
    const values = [this.get(`${port}_0`)];
    const { inputs, outputs } = this.netlist.top.graph;
    const exists = (name: string): boolean => inputs.has(name) || outputs.has(name);
    while (exists(childName("", `${port}_${values.length}`))) values.push(this.get(`${port}_${values.length}`));
    return values;
  }

  /** One rising edge of the named clocks together, or of the main clock. The main domain's name is "". */
  tick(...domains: string[]): this {
    const { name, domains: known } = this.netlist.top.graph;
    const unknown = domains.find((domain) => domain !== MAIN && !known.has(domain));
    if (unknown !== undefined) throw designError(`${name} has no clock domain ${unknown}.`);
    return this.#edge({ domains: domains.length > 0 ? domains : [MAIN], reset: false });
  }

  /** One edge of every clock, with every reset held. */
  reset(): this {
    return this.#edge({ domains: [...this.netlist.top.graph.domains], reset: true });
  }

  /** @internal */
  observe(observer: (edge: Edge) => void): void {
    this.#observers.push(observer);
  }

  /** @internal */
  read({ index }: Cell): bigint {
    this.#settle();
    return this.#values[this.#places[index]];
  }

  #port(name: string, ports: ReadonlyMap<string, Node>): Cell {
    const cell = this.netlist.top.cells.get(ports.get(name) as Node);
    if (cell) return cell;
    throw designError(`There is no port ${name}. The choices are ${[...ports.keys()].slice(0, 20).join(", ")}.`);
  }

  #settle(): void {
    if (this.#settled) return;
    for (const { place, evaluate } of this.#logic) this.#values[place] = evaluate();
    this.#settled = true;
  }

  #edge(edge: Edge): this {
    this.#settle();
    for (const observer of this.#observers) observer(edge);
    for (const { scope, memory, domain, cells } of this.netlist.writes) {
      if (!edge.domains.includes(domain) || !this.read(cells[2])) continue;
      const [words, address] = [this.#words.get(scope)?.get(memory) ?? [], Number(this.read(cells[0]))];
      if (address < memory.depth) words[address] = this.read(cells[1]);
    }
    const before = this.#values.slice();
    for (const { place, next, enable, reset, domain } of this.#registers) {
      if (!edge.domains.includes(domain)) continue;
      if (edge.reset && reset !== undefined) this.#values[place] = reset;
      else if (enable < 0 || before[enable]) this.#values[place] = before[next];
    }
    this.#settled = false;
    return this;
  }
}
