import type { Ring } from "../arithmetic/ring.ts";
import type { CommandBuffer } from "./commands.ts";

/** A back end's kernels and tables for one ring. */
export interface Machine {
  /** Runs tasks until none is left (true) or the time is up (false). A malformed command throws a RangeError. */
  run(commands: CommandBuffer, milliseconds: number): boolean;
  /**
   * Present if other threads go on with unfinished commands after `run` returns. It stops them, as does running other
   * commands, and the next `run` resumes.
   */
  pause?(): void;
}

/** Where kernels run. Every back end gives the same bits, at any thread count, on memory from any other. */
export interface Backend {
  readonly name: "native" | "wasm";
  /** The lane type, used where a ring's primes allow it: ifma, avx2 or scalar; fma or integer. */
  readonly lanes: string;
  readonly threads: number;
  /** Zeroed, garbage-collected memory, placed where this back end reads it fastest. */
  reserve(words: number): BigUint64Array;
  open(ring: Ring): Machine;
}
