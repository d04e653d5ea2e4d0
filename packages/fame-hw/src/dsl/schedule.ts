import { designError } from "./errors.ts";
import type { Graph, Instance, Node } from "./graph.ts";
import { delayNode } from "./state.ts";

/** The stage of constants, steady inputs and what depends on nothing else: they suit any stage. */
const ANY_STAGE = -1;

/** The nodes, each after its operands, so that the Verilog reads from input to output. */
function sortByFlow(graph: Graph): Node[] {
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
 * Adds the registers that pipeline a feed-forward graph, and returns its latency.
 *
 * Each operation runs as soon as its last operand is there, and earlier operands wait in delay lines that their readers
 * share. Logic that widens its operands runs after the wait instead. All outputs leave together.
 */
export function schedule(graph: Graph): number {
  const stages = new Map<Node | Instance, number>();
  const beingPlaced = new Set<Node>();
  const delayLines = new Map<Node, Node[]>();
  const operandBits = new Map<Node, number>();

  /** The node's value `cycles` later, from the one delay line that it has. */
  const delayBy = (source: Node, cycles: number): Node => {
    const line = delayLines.get(source) ?? [source];
    delayLines.set(source, line);
    while (line.length <= cycles) {
      const delay = line.length;
      const register = delayNode(line[delay - 1], source, delay);
      line.push(register);
      stages.set(register, stageOf(source) + delay);
    }
    return line[cycles];
  };
  /** The bits that a delay of the node must hold: its own, or its operands' if those are fewer. */
  const waitingBits = (node: Node): number => {
    if (stageOf(node) === ANY_STAGE) return 0;
    const isLogic = node.args.length > 0 && node.op !== "register" && node.op !== "slice";
    const bits =
      operandBits.get(node) ?? (isLogic ? node.args.reduce((sum, arg) => sum + waitingBits(arg), 0) : node.width);
    operandBits.set(node, bits);
    return Math.min(node.width, bits);
  };
  /** The node's value at a later stage. Where its operands are narrower, they are delayed and its logic is repeated. */
  const delayToStage = (node: Node, stage: number): Node => {
    const cycles = stageOf(node) === ANY_STAGE ? 0 : stage - stageOf(node);
    if (cycles === 0 || waitingBits(node) === node.width) return delayBy(node, cycles);
    const copies = delayLines.get(node) ?? [node];
    delayLines.set(node, copies);
    const args = node.args.map((arg) => delayToStage(arg, stage));
    copies[cycles] ??= graph.add(node.op, node.width, args, { name: node.name });
    stages.set(copies[cycles], stage);
    return copies[cycles];
  };
  const latestStage = (nodes: Iterable<Node>): number => Math.max(ANY_STAGE, ...[...nodes].map(stageOf));

  /** Lines up an instance's inputs, and returns the stage of its outputs. */
  function placeInstance(instance: Instance): number {
    const known = stages.get(instance);
    if (known !== undefined) return known;
    const { graph: inner, inputs, site } = instance;
    if (inner.latency === undefined) {
      throw designError(`A pipeline cannot hold ${inner.name}, which has no latency. Declare one.`, site);
    }
    const start = Math.max(0, latestStage(inputs.values()));
    for (const [port, node] of inputs) {
      if (inner.inputs.get(port)?.steady && stageOf(node) !== ANY_STAGE) {
        throw designError(`The input ${port} of ${inner.name} is steady, and its driver is not.`, site);
      }
      inputs.set(port, delayToStage(node, start));
    }
    stages.set(instance, start + inner.latency);
    return start + inner.latency;
  }

  /** Lines up a node's operands, turns a declared latency into registers, and returns the node's stage. */
  function placeNode(node: Node): number {
    if (node.op === "input") return node.steady ? ANY_STAGE : 0;
    if (node.instance) return placeInstance(node.instance);
    const stage = latestStage(node.args);
    node.args = node.args.map((arg) => delayToStage(arg, stage));
    if (node.op !== "latency") return stage;
    const cycles = node.amount ?? 0;
    if (cycles === 0 || stage === ANY_STAGE) {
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
    if (beingPlaced.has(node)) {
      const path = [...beingPlaced];
      const loop = path.slice(path.indexOf(node)).find(({ site }) => site);
      throw designError(`${loop?.name} feeds itself, and a pipeline cannot. Put the loop in a module.`, loop?.site);
    }
    beingPlaced.add(node);
    const stage = placeNode(node);
    beingPlaced.delete(node);
    stages.set(node, stage);
    return stage;
  }

  const state = graph.nodes.find(({ op }) => op === "register")?.site ?? graph.memories[0]?.site;
  if (state) {
    throw designError(
      `A pipeline holds no state of its own, and ${graph.name} has a register or a memory. ` +
        "Use an operator, or a module with a latency.",
      state,
    );
  }
  for (const instance of graph.instances) placeInstance(instance);
  const latency = Math.max(0, latestStage(graph.outputs.values()));
  for (const [port, node] of graph.outputs) graph.outputs.set(port, delayToStage(node, latency));
  graph.nodes = sortByFlow(graph);
  return latency;
}
