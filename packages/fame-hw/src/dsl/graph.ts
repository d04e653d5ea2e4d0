import { checkCount, designError, type SourceSite } from "./errors.ts";

/** The clock domain of a module's own logic. An instance maps it to the domain that it is placed in. */
export const MAIN_DOMAIN = "";

/**
 * Arithmetic and bitwise operands have the result's width, so no tool's rules for widening ever apply.
 *
 * | Operation | Arguments                                   |
 * |-----------|---------------------------------------------|
 * | wire      | driver                                      |
 * | register  | next, enable?                               |
 * | read      | address                                     |
 * | port      | none: it is an output of `instance`         |
 * | latency   | value; the scheduler makes it registers     |
 * | mux       | select, value if 1, value if 0              |
 * | concat    | parts, highest first                        |
 */
export type Operation =
  | ("input" | "constant" | "wire" | "register" | "read" | "port" | "latency")
  | ("add" | "sub" | "mul" | "and" | "or" | "xor" | "not" | "eq" | "lt" | "shl" | "shr")
  | ("mux" | "slice" | "concat");

export interface Node {
  op: Operation;
  readonly width: number;
  args: Node[];
  readonly owner: Graph;
  name?: string;
  /** A constant's value, or a register's after reset. */
  value?: bigint;
  /** A slice's lowest bit, or a latency in cycles. */
  amount?: number;
  domain?: string;
  memory?: MemoryBlock;
  instance?: Instance;
  /** An input that holds still while a pipeline has data in it, and so is never delayed. */
  steady?: boolean;
  /** The first register of a synchroniser, which may sample another domain. */
  crossing?: boolean;
  /** Set on the registers of a delay line, which are named after their source. */
  delayed?: { readonly source: Node; readonly cycles: number };
  site?: SourceSite;
}

export const MEMORY_STYLES = ["distributed", "block", "ultra"] as const;
export type MemoryStyle = (typeof MEMORY_STYLES)[number];

export interface MemoryBlock {
  readonly name: string;
  readonly width: number;
  readonly depth: number;
  readonly style: MemoryStyle;
  readonly site: SourceSite;
  write?: { readonly domain: string; readonly address: Node; readonly data: Node; readonly enable: Node };
}

export interface Instance {
  readonly name: string;
  readonly graph: Graph;
  readonly domain: string;
  readonly inputs: Map<string, Node>;
  readonly outputs: Map<string, Node>;
  readonly site: SourceSite;
}

/** One module's circuit. The simulator, the emitter and the resource count all read it. */
export class Graph {
  readonly name: string;
  readonly inputs = new Map<string, Node>();
  readonly outputs = new Map<string, Node>();
  readonly memories: MemoryBlock[] = [];
  readonly instances: Instance[] = [];
  /** The clock domains that it or any instance in it uses. */
  readonly domains = new Set<string>();
  nodes: Node[] = [];
  /** Cycles from inputs to outputs, if that is fixed. */
  latency: number | undefined;
  /** Where new registers go while it is being built. */
  domain: string = MAIN_DOMAIN;

  constructor(name: string) {
    this.name = name;
  }

  add(op: Operation, width: number, args: Node[], fields?: Partial<Node>): Node {
    for (const arg of args) this.checkOwn(arg);
    const node: Node = { op, width, args, owner: this, ...fields };
    this.nodes.push(node);
    return node;
  }

  /** The node, unless it belongs to another module. */
  checkOwn(node: Node): Node {
    if (node.owner === this) return node;
    throw designError(`A signal of module ${node.owner.name} is used in ${this.name}. Pass it through a port.`);
  }

  /** The nodes that outputs, instances and memories read directly. */
  get roots(): Node[] {
    return [
      ...this.outputs.values(),
      ...this.instances.flatMap(({ inputs }) => [...inputs.values()]),
      ...this.memories.flatMap(({ write }) => (write ? [write.address, write.data, write.enable] : [])),
    ];
  }
}

const graphsBeingBuilt: Graph[] = [];

/** The graph of the module that is being built. */
export function currentGraph(): Graph {
  const graph = graphsBeingBuilt.at(-1);
  if (graph) return graph;
  throw designError("Signals exist only while a module is being built. Move this into the body of a module.");
}

/** What `build` returns, with every signal that it makes added to `graph`. */
export function buildWithin<T>(graph: Graph, build: () => T): T {
  graphsBeingBuilt.push(graph);
  try {
    return build();
  } finally {
    graphsBeingBuilt.pop();
  }
}

/** The parent's name for one of an instance's domains. */
export function outerDomain(instance: Instance, domain: string): string {
  return domain === MAIN_DOMAIN ? instance.domain : domain;
}

export const clockName = (domain: string): string => (domain === MAIN_DOMAIN ? "clk" : `${domain}_clk`);
export const resetName = (domain: string): string => (domain === MAIN_DOMAIN ? "rst" : `${domain}_rst`);

/** The bits that tell `count` things apart; at least one. */
export function bitsFor(count: number): number {
  return Math.max(1, Math.ceil(Math.log2(checkCount("A count", count))));
}
