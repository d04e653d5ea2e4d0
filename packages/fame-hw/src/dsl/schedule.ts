import { designError } from "./errors.ts";
import type { Graph, Instance, Node } from "./graph.ts";
import { delayNode } from "./state.ts";

/** The stage of constants, steady inputs and what depends on nothing else: they suit any stage. */
const TIMELESS = -1;

/** Each node after its operands, so that the Verilog reads from input to output. */
function inFlowOrder(graph: Graph): Node[] {
  const order = new Set(graph.nodes.filter(({ op }) => op === "input" || op === "port"));
  const visit = (node: Node): void => {
    if (order.has(node)) return;
    node.args.forEach(visit);
    order.add(node);
  };
  graph.roots.forEach(visit);
  return [...order];
}

/**
 * Pipelines a feed-forward graph. Each operation runs as soon as its last operand is there, and earlier operands wait in
 * delay lines that their readers share. Logic that widens its operands runs after the wait instead. All outputs leave together. Returns the latency.
 */
export function schedule(graph: Graph): number {
  const stages = new Map<Node | Instance, number>();
  const entered = new Set<Node>();
  const lines = new Map<Node, Node[]>();
  const costs = new Map<Node, number>();

  const after = (source: Node, cycles: number): Node => {
    const line = lines.get(source) ?? [source];
    lines.set(source, line);
    while (line.length <= cycles) {
      line.push(delayNode(line[line.length - 1], source, line.length));
      stages.set(line[line.length - 1], stageOf(source) + line.length - 1);
    }
    return line[cycles];
  };
  /** The bits that must wait for the node to be had later: its own, or its operands' if those are fewer. */
  const waitingBits = (node: Node): number => {
    if (stageOf(node) === TIMELESS) return 0;
    const isLogic = node.args.length > 0 && node.op !== "register" && node.op !== "slice";
    const bits = costs.get(node) ?? (isLogic ? node.args.reduce((sum, arg) => sum + waitingBits(arg), 0) : node.width);
    costs.set(node, bits);
    return Math.min(node.width, bits);
  };
  const at = (node: Node, stage: number): Node => {
    const cycles = stageOf(node) === TIMELESS ? 0 : stage - stageOf(node);
    if (cycles === 0 || waitingBits(node) === node.width) return after(node, cycles);
    const late = lines.get(node) ?? [node];
    lines.set(node, late);
    const args = node.args.map((arg) => at(arg, stage));
    late[cycles] ??= graph.add(node.op, node.width, args, { name: node.name });
    stages.set(late[cycles], stage);
    return late[cycles];
  };
  const latest = (nodes: Iterable<Node>): number => Math.max(TIMELESS, ...[...nodes].map(stageOf));

  function place(instance: Instance): number {
    const known = stages.get(instance);
    if (known !== undefined) return known;
    const { graph: inner, inputs, site } = instance;
    if (inner.latency === undefined) {
      throw designError(`A pipeline cannot hold ${inner.name}, which has no latency. Declare one.`, site);
    }
    const start = Math.max(0, latest(inputs.values()));
    for (const [port, node] of inputs) {
      if (inner.inputs.get(port)?.steady && stageOf(node) !== TIMELESS) {
        throw designError(`The input ${port} of ${inner.name} is steady, and its driver is not.`, site);
      }
      inputs.set(port, at(node, start));
    }
    stages.set(instance, start + inner.latency);
    return start + inner.latency;
  }

  function settle(node: Node): number {
    if (node.op === "input") return node.steady ? TIMELESS : 0;
    if (node.instance) return place(node.instance);
    const stage = latest(node.args);
    node.args = node.args.map((arg) => at(arg, stage));
    if (node.op !== "latency") return stage;
    const cycles = node.amount ?? 0;
    if (cycles === 0 || stage === TIMELESS) {
      node.op = "wire";
      return stage;
    }
    for (let i = 1; i < cycles; i++) node.args = [delayNode(node.args[0], node, i - cycles)];
    Object.assign(node, { op: "register", domain: graph.domain, value: node.width === 1 ? 0n : undefined });
    return stage + cycles;
  }

  function stageOf(node: Node): number {
    const known = stages.get(node);
    if (known !== undefined) return known;
    if (entered.has(node)) {
      const loop = [...entered].slice([...entered].indexOf(node)).find(({ site }) => site);
      throw designError(`${loop?.name} feeds itself, and a pipeline cannot. Put the loop in a module.`, loop?.site);
    }
    entered.add(node);
    const stage = settle(node);
    entered.delete(node);
    stages.set(node, stage);
    return stage;
  }

  const state = graph.nodes.find(({ op }) => op === "register")?.site ?? graph.memories[0]?.site;
  if (state) {
    throw designError("A pipeline holds no state of its own. Use an operator, or a module with a latency.", state);
  }
  for (const instance of graph.instances) place(instance);
  const latency = Math.max(0, latest(graph.outputs.values()));
  for (const [port, node] of graph.outputs) graph.outputs.set(port, at(node, latency));
  graph.nodes = inFlowOrder(graph);
  return latency;
}
