import { designError } from "./errors.ts";
import { clockName, type Graph, MAIN_DOMAIN, type MemoryBlock, type Node } from "./graph.ts";

/** The most clock domains in a design, since the check of crossings has one bit of a word for each. */
const MAX_DOMAINS = 32;

/** A node in one instance. An instance's ports are wires here, with their driver as the one argument. */
export interface Cell {
  readonly node: Node;
  readonly scope: Scope;
  readonly index: number;
  args: Cell[];
}

/** One instance in the hierarchy. */
export interface Scope {
  readonly name: string;
  readonly graph: Graph;
  /** The top-level name of this instance's main domain. */
  readonly domain: string;
  readonly cells: Map<Node, Cell>;
  readonly children: Scope[];
}

interface WritePort {
  readonly scope: Scope;
  readonly memory: MemoryBlock;
  readonly domain: string;
  readonly address: Cell;
  readonly data: Cell;
  readonly enable: Cell;
}

/** A whole design with its hierarchy unfolded. */
export interface Netlist {
  readonly top: Scope;
  /** Each cell after all that it reads within a cycle. */
  readonly order: readonly Cell[];
  readonly writes: readonly WritePort[];
}

export function domainIn(scope: Scope, domain: string = MAIN_DOMAIN): string {
  return domain === MAIN_DOMAIN ? scope.domain : domain;
}

function unfoldInstance(graph: Graph, name: string, domain: string, cells: Cell[], writes: WritePort[]): Scope {
  const scope: Scope = { name, graph, domain, cells: new Map(), children: [] };
  const cellOf = (node: Node | undefined, inside: Scope = scope): Cell => inside.cells.get(node as Node) as Cell;
  for (const node of graph.nodes) {
    const cell = { node, scope, index: cells.length, args: [] };
    cells.push(cell);
    scope.cells.set(node, cell);
  }
  for (const node of graph.nodes) cellOf(node).args = node.args.map((arg) => cellOf(arg));
  for (const memory of graph.memories) {
    const { address, data, enable, domain } = memory.write ?? {};
    const ports = { address: cellOf(address), data: cellOf(data), enable: cellOf(enable) };
    writes.push({ scope, memory, domain: domainIn(scope, domain), ...ports });
  }
  for (const instance of graph.instances) {
    const child = unfoldInstance(instance.graph, instance.name, domainIn(scope, instance.domain), cells, writes);
    for (const [port, node] of instance.inputs) cellOf(child.graph.inputs.get(port), child).args = [cellOf(node)];
    for (const [port, node] of instance.outputs) cellOf(node).args = [cellOf(child.graph.outputs.get(port), child)];
    scope.children.push(child);
  }
  return scope;
}

function loopError(loop: readonly Cell[]): Error {
  const route = loop.flatMap(({ node }) => node.name ?? []).toReversed();
  const site = loop.find(({ node }) => node.op === "wire" && node.site)?.node.site;
  return designError(`Combinational loop: ${[...route, route[0]].join(" -> ")}. Put a register in it.`, site);
}

/**
 * The cells, each after all that it reads within a cycle. The search keeps its own stack, since a chain of logic can be
 * longer than the call stack.
 */
function sortByDependency(cells: readonly Cell[]): Cell[] {
  const order: Cell[] = [];
  // For each cell: how many of its arguments the search has entered, or DONE.
  const visited = new Int32Array(cells.length);
  const DONE = -1;
  for (const root of cells) {
    const path = visited[root.index] === DONE ? [] : [root];
    while (path.length > 0) {
      const cell = path[path.length - 1];
      const next = cell.node.op === "register" ? undefined : cell.args[visited[cell.index]];
      visited[cell.index]++;
      if (!next) {
        visited[cell.index] = DONE;
        order.push(cell);
        path.pop();
      } else if (visited[next.index] > 0) throw loopError(path.slice(path.indexOf(next)));
      else if (visited[next.index] === 0) path.push(next);
    }
  }
  return order;
}

/**
 * Refuses a register or a memory that samples another clock domain with no synchroniser. A memory's words may be read
 * in any domain: the pointers that make that safe are checked like other signals.
 */
function checkCrossings({ top, order, writes }: Netlist): void {
  const domains = [...top.graph.domains];
  if (domains.length < 2) return;
  if (domains.length > MAX_DOMAINS)
    throw designError(
      `${top.name} has ${domains.length} clock domains, and a design with over ${MAX_DOMAINS} clock domains ` +
        "cannot be checked. Use fewer.",
    );
  const sources = new Uint32Array(order.length);
  const domainsRead = (cells: readonly Cell[]): number => cells.reduce((bits, { index }) => bits | sources[index], 0);
  const check = (cells: readonly Cell[], domain: string, { name, site }: Pick<Node, "name" | "site">): void => {
    const other = domains.find((source, i) => source !== domain && domainsRead(cells) & (1 << i));
    if (other === undefined) return;
    throw designError(
      `Clock crossing: ${name ?? "a delay"} runs on ${clockName(domain)} and reads a signal from ${clockName(other)}. ` +
        "Use synchronize or asyncFifo.",
      site,
    );
  };
  for (const { node, scope, index, args } of order)
    sources[index] = node.op === "register" ? 1 << domains.indexOf(domainIn(scope, node.domain)) : domainsRead(args);
  for (const { node, scope, args } of order)
    if (node.op === "register" && !node.crossing) check(args, domainIn(scope, node.domain), node);
  for (const { address, data, enable, domain, memory } of writes) check([address, data, enable], domain, memory);
}

/** A design with its hierarchy unfolded. Combinational loops and unsynchronised clock crossings are refused. */
export function flatten(graph: Graph): Netlist {
  const cells: Cell[] = [];
  const writes: WritePort[] = [];
  const top = unfoldInstance(graph, graph.name, MAIN_DOMAIN, cells, writes);
  const netlist = { top, order: sortByDependency(cells), writes };
  checkCrossings(netlist);
  return netlist;
}
