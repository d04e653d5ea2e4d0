export {
  type Bundle,
  mapBundle,
  names,
  type Shape,
  type Shaped,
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
export { countResources, DSP_WIDTHS, type Resources } from "./resources.ts";
export { all, any, concat, constant, firstOf, mux, type Operand, pack, type Signal, select } from "./signal.ts";
export { type Edge, Simulator, type Stimulus } from "./simulator.ts";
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
