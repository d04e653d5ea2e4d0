import { childName } from "./bundle.ts";
import { designError } from "./errors.ts";
import { MAIN_DOMAIN, type MemoryBlock, type Node } from "./graph.ts";
import { type Design, graphOf } from "./module.ts";
import { type Cell, domainIn, flatten, type Netlist, type Scope } from "./netlist.ts";

/** Input values, nested as the ports were declared or by their flat names. */
export type Stimulus = number | bigint | boolean | readonly Stimulus[] | { readonly [name: string]: Stimulus };

/** A rising edge of some clocks. Observers see the values just before it. */
interface Edge {
  readonly domains: readonly string[];
  readonly reset: boolean;
}

/** A function that computes a node from `values`, where its arguments are at `places`. A read takes from `words`. */
function makeEvaluator(
  { width, op, amount = 0, args }: Node,
  places: number[],
  values: bigint[],
  words: bigint[],
): () => bigint {
  const allOnes = (1n << BigInt(width)) - 1n;
  const [a, b, c] = places;
  const low = BigInt(amount);
  const widths = args.map((arg) => BigInt(arg.width));
  switch (op) {
    case "add":
      return () => (values[a] + values[b]) & allOnes;
    case "sub":
      return () => (values[a] - values[b]) & allOnes;
    case "mul":
      return () => values[a] * values[b];
    case "and":
      return () => values[a] & values[b];
    case "or":
      return () => values[a] | values[b];
    case "xor":
      return () => values[a] ^ values[b];
    case "not":
      return () => values[a] ^ allOnes;
    case "eq":
      return () => (values[a] === values[b] ? 1n : 0n);
    case "lt":
      return () => (values[a] < values[b] ? 1n : 0n);
    case "shl":
      return () => (values[b] < width ? (values[a] << values[b]) & allOnes : 0n);
    case "shr":
      return () => values[a] >> values[b];
    case "mux":
      return () => (values[a] ? values[b] : values[c]);
    case "slice":
      return () => (values[a] >> low) & allOnes;
    case "concat":
      return () => places.reduce((high, part, i) => (high << widths[i]) | values[part], 0n);
    default:
      return () => words[Number(values[a])] ?? 0n;
  }
}

/** A cycle-accurate simulator with two-state values. Everything starts at zero, and registers at their reset values. */
export class Simulator {
  /** @internal */
  readonly netlist: Netlist;
  readonly #values: bigint[];
  /** Where each cell's value is. A wire shares its driver's place. */
  readonly #places: Int32Array;
  readonly #logic: { place: number; evaluate: () => bigint }[] = [];
  readonly #registers: { place: number; next: number; enable: number; reset?: bigint; domain: string }[] = [];
  readonly #memories = new Map<Scope, Map<MemoryBlock, bigint[]>>();
  readonly #observers: ((edge: Edge) => void)[] = [];
  #settled = false;

  constructor(design: Design) {
    this.netlist = flatten(graphOf(design));
    const { order, writes } = this.netlist;
    const values = new Array<bigint>(order.length).fill(0n);
    this.#values = values;
    this.#places = new Int32Array(order.length);
    for (const { scope, memory } of writes) {
      const memories = this.#memories.get(scope) ?? new Map<MemoryBlock, bigint[]>();
      memories.set(memory, new Array(memory.depth).fill(0n));
      this.#memories.set(scope, memories);
    }
    const placesOf = (cells: Cell[]): number[] => cells.map(({ index }) => this.#places[index]);
    for (const { node, scope, index, args } of order) {
      const isAlias = args.length > 0 && (node.op === "wire" || node.op === "port" || node.op === "input");
      this.#places[index] = isAlias ? this.#places[args[0].index] : index;
      values[index] = node.value ?? 0n;
      if (isAlias || args.length === 0 || node.op === "register") continue;
      const words = (node.memory && this.#memories.get(scope)?.get(node.memory)) ?? [];
      this.#logic.push({ place: index, evaluate: makeEvaluator(node, placesOf(args), values, words) });
    }
    for (const { node, scope, index, args } of order.filter(({ node }) => node.op === "register")) {
      const [next, enable = -1] = placesOf(args);
      this.#registers.push({ place: index, next, enable, reset: node.value, domain: domainIn(scope, node.domain) });
    }
  }

  /** Sets inputs, which keep their values until they are set again. */
  set(inputs: { readonly [name: string]: Stimulus }): this {
    const visit = (value: Stimulus, path: string): void => {
      if (typeof value === "object" && value !== null) {
        for (const [key, part] of Object.entries(value)) visit(part, childName(path, key));
        return;
      }
      const { node, index } = this.#findPort(path, this.netlist.top.graph.inputs);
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
    return this.read(this.#findPort(name, inputs.has(name) ? inputs : outputs));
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
    const unknown = domains.find((domain) => domain !== MAIN_DOMAIN && !known.has(domain));
    if (unknown !== undefined) throw designError(`${name} has no clock domain ${unknown}.`);
    return this.#applyEdge({ domains: domains.length > 0 ? domains : [MAIN_DOMAIN], reset: false });
  }

  /** One edge of every clock, with every reset held. */
  reset(): this {
    return this.#applyEdge({ domains: [...this.netlist.top.graph.domains], reset: true });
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

  #findPort(name: string, ports: ReadonlyMap<string, Node>): Cell {
    const cell = this.netlist.top.cells.get(ports.get(name) as Node);
    if (cell) return cell;
    throw designError(`There is no port ${name}. The choices are ${[...ports.keys()].slice(0, 20).join(", ")}.`);
  }

  #settle(): void {
    if (this.#settled) return;
    for (const { place, evaluate } of this.#logic) this.#values[place] = evaluate();
    this.#settled = true;
  }

  #applyEdge(edge: Edge): this {
    this.#settle();
    for (const observer of this.#observers) observer(edge);
    for (const { scope, memory, domain, address, data, enable } of this.netlist.writes) {
      if (!edge.domains.includes(domain) || !this.read(enable)) continue;
      const words = this.#memories.get(scope)?.get(memory) ?? [];
      const index = Number(this.read(address));
      if (index < memory.depth) words[index] = this.read(data);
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
