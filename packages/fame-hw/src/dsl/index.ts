export { FameError } from "@fame/math";
export {
  type Bundle,
  names,
  type Ports,
  type Shape,
  type Shaped,
  type SteadyShape,
  Stream,
  type StreamShape,
  steady,
  streamOf,
  streamWire,
  vector,
  wires,
} from "./bundle.ts";
export { bitsFor, type MemoryStyle } from "./graph.ts";
export { type StateMachine, stateMachine } from "./machine.ts";
export { type Design, type Module, module, operator, pipeline, taking } from "./module.ts";
export { countResources, type Resources } from "./resources.ts";
export {
  all,
  any,
  type Case,
  concat,
  constant,
  firstOf,
  mux,
  type Operand,
  pack,
  type Signal,
  select,
} from "./signal.ts";
export { Simulator, type Stimulus } from "./simulator.ts";
export {
  delay,
  inDomain,
  type Memory,
  memory,
  type Register,
  register,
  synchronize,
  type Wire,
  wire,
} from "./state.ts";
export { asyncFifo, fifo, fork, join } from "./streams.ts";
export { recordWaves } from "./vcd.ts";
export { toVerilog } from "./verilog.ts";
