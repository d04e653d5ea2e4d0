import { type Emitted, emit, estimate } from "@fame/fame-hw";
import type { Benchmark } from "../benchmarks.ts";
import { type PaperSet, SETS } from "../published.ts";

/** The paper's algorithm on our accelerator, from its instruction-level model. */
export interface Accelerated {
  readonly seconds: number;
  readonly cycles: number;
  readonly bytesRead: number;
  readonly bytesWritten: number;
  /** The off-chip memory that its keys need. */
  readonly keyBytes: number;
}

export interface Design {
  readonly hardware: Emitted["hardware"] & Pick<Emitted, "scratchpadBytes">;
  readonly resources: Emitted["resources"];
}

export async function accelerate({ shape, set }: Benchmark): Promise<Accelerated> {
  const { parameters, preset } = SETS[set];
  const { latencySeconds, cycles, bytesRead, bytesWritten, capacityBytes } = await estimate({
    shape,
    parameters,
    algorithm: "general",
    hlt: "mo-hlt",
    hardware: { preset },
  });
  return { seconds: latencySeconds, cycles, bytesRead, bytesWritten, keyBytes: capacityBytes.key };
}

export function designOf({ preset }: PaperSet): Design {
  const { hardware, scratchpadBytes, resources } = emit({ preset });
  return { hardware: { ...hardware, scratchpadBytes }, resources };
}
