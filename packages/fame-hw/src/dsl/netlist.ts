import { designError } from "./errors.ts";
import { clockName, type Graph, MAIN, type MemoryBlock, type Node } from "./graph.ts";

/** Crossings are found with a bit for each. */
const MOST_DOMAINS = 32;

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
  readonly cells: readonly [address: Cell, data: Cell, enable: Cell];
}

/** A whole design with its hierarchy unfolded. */
export interface Netlist {
  readonly top: Scope;
  /** Each cell after all that it reads within a cycle. */
  readonly order: readonly Cell[];
  readonly writes: readonly WritePort[];
}

export function domainIn(scope: Scope, domain: string = MAIN): string {
  return domain === MAIN ? scope.domain : domain;
}

function unfold(graph: Graph, name: string, domain: string, cells: Cell[], writes: WritePort[]): Scope {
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
    const ports = [cellOf(address), cellOf(data), cellOf(enable)] as const;
    writes.push({ scope, memory, domain: domainIn(scope, domain), cells: ports });
  }
  for (const instance of graph.instances) {
    const child = unfold(instance.graph, instance.name, domainIn(scope, instance.domain), cells, writes);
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

/** Depth first with its own stack, since a chain of logic can be longer than the call stack. */
function ordered(cells: readonly Cell[]): Cell[] {
  const order: Cell[] = [];
  const visited = new Int32Array(cells.length);
  const DONE = -1;
  for (const root of cells) {
    const path = visited[root.index] === DONE ? [] : [root];
    while (path.length > 0) {
      const cell = path[path.length - 1];
      const next = cell.node.op === "register" ? undefined : cell.args[visited[cell.index]++];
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

/** A memory's words may be read in any domain; the pointers that make that safe are checked like other signals. */
function checkCrossings({ top, order, writes }: Netlist): void {
  const domains = [...top.graph.domains];
  if (domains.length < 2) return;
  if (domains.length > MOST_DOMAINS)
    throw designError(`${top.name} has over ${MOST_DOMAINS} clock domains. Use fewer.`);
  const sources = new Uint32Array(order.length);
  const maskOf = (cells: readonly Cell[]): number => cells.reduce((mask, { index }) => mask | sources[index], 0);
  const check = (cells: readonly Cell[], domain: string, { name, site }: Pick<Node, "name" | "site">): void => {
    const other = domains.find((source, i) => source !== domain && maskOf(cells) & (1 << i));
    if (other === undefined) return;
    throw designError(
      `Clock crossing: ${name ?? "a delay"} runs on ${clockName(domain)} and reads a signal from ${clockName(other)}. ` +
        "Use synchronize or asyncFifo.",
      site,
    );
  };
  for (const { node, scope, index, args } of order)
    sources[index] = node.op === "register" ? 1 << domains.indexOf(domainIn(scope, node.domain)) : maskOf(args);
  for (const { node, scope, args } of order)
    if (node.op === "register" && !node.crossing) check(args, domainIn(scope, node.domain), node);
  for (const { cells, domain, memory } of writes) check(cells, domain, memory);
}

/** Refuses combinational loops and unsynchronised clock crossings, at any depth of the hierarchy. */
export function flatten(graph: Graph): Netlist {
  const cells: Cell[] = [];
  const writes: WritePort[] = [];
  const top = unfold(graph, graph.name, MAIN, cells, writes);
  const netlist = { top, order: ordered(cells), writes };
  checkCrossings(netlist);
  return netlist;
}
