import { type Emitted, type Estimate, emit, estimate } from "@fame/fame-hw";
import type { Benchmark } from "../benchmarks.ts";
import { type PaperSet, SETS } from "../published.ts";

/** The paper's algorithm on our accelerator, from its instruction-level model. */
export interface AcceleratorCost {
  readonly seconds: number;
  readonly cycles: number;
  readonly bytesRead: number;
  readonly bytesWritten: number;
  /** The off-chip memory that its keys need. */
  readonly keyBytes: number;
}

export interface DesignSummary {
  readonly hardware: Emitted["hardware"] & Pick<Emitted, "scratchpadBytes">;
  readonly resources: Emitted["resources"];
}

/** The model's whole estimate of the paper's algorithm, on the preset that the paper runs this benchmark on. */
export function estimateBenchmark({ shape, set }: Benchmark): Promise<Estimate> {
  const { parameters, preset } = SETS[set];
  return estimate({ shape, parameters, algorithm: "general", hlt: "mo-hlt", hardware: { preset } });
}

export async function modelAccelerator(benchmark: Benchmark): Promise<AcceleratorCost> {
  const { latencySeconds, cycles, bytesRead, bytesWritten, capacityBytes } = await estimateBenchmark(benchmark);
  return { seconds: latencySeconds, cycles, bytesRead, bytesWritten, keyBytes: capacityBytes.key };
}

export function summariseDesign({ preset }: PaperSet): DesignSummary {
  const { hardware, scratchpadBytes, resources } = emit({ preset });
  return { hardware: { ...hardware, scratchpadBytes }, resources };
}
