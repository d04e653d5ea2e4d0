import { accelerator } from "./design/top.ts";
import { countResources, type Resources, toVerilog } from "./dsl/index.ts";
import { type Configuration, configurationOf, configure, type HardwareOptions } from "./spec/configuration.ts";

export interface Emitted {
  readonly hardware: Configuration;
  /** The size of one PE's scratchpad. */
  readonly scratchpadBytes: number;
  /** Verilog by file name, one module in each. The top module is `fame`. */
  readonly files: ReadonlyMap<string, string>;
  /** The resources of the design as written, before synthesis. */
  readonly resources: Resources;
}

/** The accelerator as Verilog. It writes no file. */
export function emit(options: HardwareOptions = {}): Emitted {
  const hardware = configure(options);
  const design = accelerator(hardware);
  return {
    hardware: configurationOf(hardware),
    scratchpadBytes: hardware.scratchpadBytes,
    files: toVerilog(design),
    resources: countResources(design),
  };
}
