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

export type Design = Omit<Emitted, "files">;

export async function accelerate({ shape, set }: Benchmark): Promise<Accelerated> {
  const { parameters, preset } = SETS[set];
  const { seconds, cycles, bytesRead, bytesWritten, capacity } = await estimate({
    shape,
    parameters,
    algorithm: "paper",
    hardware: { preset },
  });
  return { seconds, cycles, bytesRead, bytesWritten, keyBytes: capacity.key };
}

export function designOf({ preset }: PaperSet): Design {
  const { hardware, resources } = emit({ preset });
  return { hardware, resources };
}
