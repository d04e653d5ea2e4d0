import type { CommandBuffer } from "../kernel/commands.ts";

/** The functions of native/addon.cc. */
export interface Addon {
  /** The lane types that this processor runs, fastest first. */
  lanes(): string[];
  /** How many bytes into `buffer` the first cache line starts. Also asks for huge pages where they would fit. */
  align(buffer: ArrayBuffer): number;
  open(lanes: string, logN: number, primes: BigUint64Array, roots: BigUint64Array): object;
  run(machine: object, commands: CommandBuffer, threads: number, milliseconds: number): boolean;
  pause(): void;
}
