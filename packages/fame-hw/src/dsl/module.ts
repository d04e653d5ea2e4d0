import {
  type Bundle,
  mapBundle,
  mapChildren,
  type Ports,
  type Shape,
  type Shaped,
  SteadyShape,
  Stream,
  StreamShape,
} from "./bundle.ts";
import { checkCount, checkName, checkOptionNames, designError, SourceSite } from "./errors.ts";
import { buildWithin, currentGraph, Graph, type Instance, type Node, outerDomain } from "./graph.ts";
import { safeName } from "./naming.ts";
import { schedule } from "./schedule.ts";
import { Signal, withExactWidth } from "./signal.ts";

type Inputs = { readonly [name: string]: Shape };
type Outputs = { readonly [name: string]: Ports };

/** What the simulator, the emitter and the resource count take. */
export interface Design {
  /** @internal */
  readonly graph: Graph;
  /** Cycles from inputs to outputs, for a pipeline or a module that declares it. */
  readonly latency: number | undefined;
}

export function graphOf(design: Design): Graph {
  if (design?.graph instanceof Graph) return design.graph;
  throw designError("This needs a design. Pass what module or pipeline returned.");
}

/** A design that can be called to place an instance of it. */
export type Module<I extends Inputs, O extends Outputs> = Design & ((inputs: Shaped<I>, name?: string) => O);

function addPort(graph: Graph, ports: Map<string, Node>, name: string, node: Node): Signal {
  // A keyword gets an underscore in Verilog, where it could meet a port that has one already.
  const sameInVerilog = [name, `${name}_`, name.slice(0, -1)].filter((other) => safeName(other) === safeName(name));
  const isUsed = sameInVerilog.some((other) => graph.inputs.has(other) || graph.outputs.has(other));
  const isReserved = /(^|_)(clk|rst)$|^unused$/.test(name);
  if (isUsed || isReserved) {
    throw designError(`The port name ${name} of ${graph.name} is taken. Choose another.`);
  }
  ports.set(checkName(name), graph.checkOwn(node));
  return new Signal(node);
}

function addInput(graph: Graph, name: string, width: number, steady = false): Signal {
  checkCount("A width", width);
  const node = graph.add("input", width, [], { name, steady });
  return addPort(graph, graph.inputs, name, node);
}

function declareInputs(graph: Graph, shape: Shape, path: string): Ports {
  if (typeof shape === "number") return addInput(graph, path, shape);
  if (shape instanceof SteadyShape) return addInput(graph, path, shape.steadyWidth, true);
  if (!(shape instanceof StreamShape)) return mapChildren(shape, path, (part, at) => declareInputs(graph, part, at));
  const valid = addInput(graph, `${path}_valid`, 1);
  const stream = new Stream(path, valid, declareInputs(graph, shape.carries, `${path}_data`) as Bundle);
  addPort(graph, graph.outputs, `${path}_ready`, stream.ready.node);
  return stream;
}

function declareOutputs(graph: Graph, ports: Ports, path: string): void {
  if (ports instanceof Signal) addPort(graph, graph.outputs, path, ports.node);
  else if (ports instanceof Stream) {
    declareOutputs(graph, { valid: ports.valid, data: ports.data }, path);
    ports.ready.drive(addInput(graph, `${path}_ready`, 1));
  } else mapChildren(ports, path, (part, at) => declareOutputs(graph, part, at));
}

function hasStream(ports: Ports): boolean {
  return ports instanceof Stream || (!(ports instanceof Signal) && Object.values(ports).some(hasStream));
}

function checkDriven(graph: Graph): void {
  for (const { op, args, name, site } of graph.nodes) {
    if ((op === "wire" || op === "register") && args.length === 0) {
      throw designError(`Undriven ${op}: ${name}. Call its ${op === "wire" ? "drive" : "next or when"}.`, site);
    }
  }
  const unwritten = graph.memories.find(({ write }) => !write);
  if (unwritten) throw designError(`Undriven memory: ${unwritten.name}. Call its write.`, unwritten.site);
}

/** Drops what nothing reads, and finds the clock domains of the rest. */
function finishGraph(graph: Graph): void {
  const live = new Set([...graph.inputs.values(), ...graph.roots]);
  for (const node of live) for (const arg of node.args) live.add(arg);
  graph.nodes = graph.nodes.filter((node) => live.has(node) || node.op === "port");
  const stray = graph.nodes.find(({ op }) => op === "latency");
  if (stray) throw designError(`An operator with a latency needs a pipeline, and ${graph.name} is not one.`);
  const domains = [
    ...graph.nodes.map(({ domain }) => domain),
    ...graph.memories.map(({ write }) => write?.domain),
    ...graph.instances.flatMap((instance) => [...instance.graph.domains].map((name) => outerDomain(instance, name))),
  ];
  for (const domain of [...new Set(domains)].sort()) if (domain !== undefined) graph.domains.add(domain);
}

/** Places `graph` in the module being built, and returns its outputs in the structure of `template`. */
function instantiate(graph: Graph, template: Ports, given: Ports, name: string): Ports {
  const parent = currentGraph();
  const site = new SourceSite();
  const instance: Instance = { name, graph, domain: parent.domain, inputs: new Map(), outputs: new Map(), site };
  for (const [port, { width }] of graph.outputs)
    instance.outputs.set(port, parent.add("port", width, [], { instance, name: `${name}_${port}` }));
  const output = (port: string): Signal => {
    const node = instance.outputs.get(port);
    if (!node) throw designError(`${graph.name} has no stream port ${port.replace(/_ready$/, "")}.`);
    return new Signal(node);
  };
  const connect = (ports: Ports, path: string): void => {
    if (ports instanceof Stream) {
      connect({ valid: ports.valid, data: ports.data }, path);
      ports.ready.drive(output(`${path}_ready`));
    } else if (ports instanceof Signal) {
      const port = graph.inputs.get(path);
      if (!port) throw designError(`${graph.name} has no input ${path}.`);
      const driver = withExactWidth(ports, port.width, `the input ${path} of ${graph.name}`);
      instance.inputs.set(path, parent.checkOwn(driver.node));
    } else mapChildren(ports, path, connect);
  };
  const expose = (ports: Ports, path: string): Ports => {
    if (ports instanceof Signal) return output(path);
    if (!(ports instanceof Stream)) return mapChildren(ports, path, expose);
    const stream = new Stream(`${name}_${path}`, output(`${path}_valid`), expose(ports.data, `${path}_data`) as Bundle);
    instance.inputs.set(`${path}_ready`, stream.ready.node);
    return stream;
  };
  connect(given, "");
  const outputs = expose(template, "");
  const missing = [...graph.inputs.keys()].find((port) => !instance.inputs.has(port));
  if (missing) throw designError(`Undriven input: ${missing} of ${graph.name}. Connect it.`);
  parent.instances.push(instance);
  return outputs;
}

function defineModule<I extends Inputs, O extends Outputs>(
  name: string,
  inputs: I,
  body: (inputs: Shaped<I>) => O,
  latencyOf: ((graph: Graph) => number) | undefined,
): Module<I, O> {
  const graph = new Graph(checkName(name));
  const outputs = buildWithin(graph, () => {
    const ports = declareInputs(graph, inputs, "");
    const returned = body(ports as Shaped<I>);
    declareOutputs(graph, returned, "");
    if (latencyOf && (hasStream(ports) || hasStream(returned)))
      throw designError(`${name} has a fixed latency, so it cannot wait for a stream. Pass a valid bit instead.`);
    checkDriven(graph);
    graph.latency = latencyOf?.(graph);
    finishGraph(graph);
    return returned;
  });
  const place = (given: Shaped<I>, instanceName: string = name): O =>
    instantiate(graph, outputs, given as Ports, checkName(instanceName)) as O;
  return Object.assign(place, { graph, latency: graph.latency });
}

/**
 * A module whose timing is exactly as written. Its outputs are what `body` returns.
 * If every output follows its inputs by a fixed `latency`, declare that, and pipelines can use it as an operator.
 */
export function module<I extends Inputs, O extends Outputs>(
  name: string,
  inputs: I,
  body: (inputs: Shaped<I>) => O,
  options: { readonly latency?: number } = {},
): Module<I, O> {
  const { latency } = checkOptionNames(options, ["latency"]);
  return defineModule(
    name,
    inputs,
    body,
    latency === undefined ? undefined : () => checkCount("A latency", latency, 0),
  );
}

/** A module written as if nothing took time. The scheduler adds the registers; it takes new inputs every cycle. */
export function pipeline<I extends Inputs, O extends { readonly [name: string]: Bundle }>(
  name: string,
  inputs: I,
  body: (inputs: Shaped<I>) => O,
): Module<I, O> {
  return defineModule(name, inputs, body, schedule);
}

/** Declares that the logic which makes these signals takes `cycles` cycles. For use in pipelines. */
export function taking<T extends Bundle>(cycles: number, results: T): T {
  const amount = checkCount("A latency", cycles, 0);
  return mapBundle(results, ({ width, node }) => new Signal(currentGraph().add("latency", width, [node], { amount })));
}

/** A function whose results come `latency` cycles after its operands. For use in pipelines. */
export function operator<A extends readonly unknown[], T extends Bundle>(
  latency: number,
  logic: (...operands: A) => T,
): (...operands: A) => T {
  return (...operands) => taking(latency, logic(...operands));
}
