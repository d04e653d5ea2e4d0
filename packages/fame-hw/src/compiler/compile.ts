import { bitLength, FameError, type Ring } from "@fame/math/internal";
import { type Hardware, WORD_BITS } from "../spec/configuration.ts";
import { Allocator } from "./allocator.ts";
import { assignTasks } from "./assignment.ts";
import type { Role, Trace } from "./trace.ts";

/** A trace, ready to run. */
export interface Executable {
  readonly hardware: Hardware;
  readonly trace: Trace;
  /** The instructions of each unit, PE by PE. */
  readonly streams: readonly Uint32Array[];
  /** For each value that the host supplies or collects, its byte address. */
  readonly addresses: Float64Array;
  /** The byte address of the instructions, which follow all data. */
  readonly entry: number;
  /** The bytes that each kind of value takes in memory, and the bytes loaded of it. */
  readonly capacity: Readonly<Record<Role, number>>;
  readonly loaded: Readonly<Record<Role, number>>;
}

/** How many limbs a scratchpad holds. */
export function frameCount({ bankLimbs }: Hardware): number {
  return bankLimbs.reduce((a, b) => a + b);
}

/** Refuses a ring whose degree is not the hardware's, or whose primes are wider than the ALUs. */
export function checkRingFits(ring: Ring, hardware: Hardware): void {
  if (ring.logN !== hardware.logN) {
    throw new FameError(
      "invalid-input",
      `This hardware is built for N = 2^${hardware.logN}, and the keys have N = 2^${ring.logN}. ` +
        `Choose another preset, or set logN (--log-n) to ${ring.logN}.`,
    );
  }
  const widest = Math.max(...ring.primes.map(bitLength));
  if (widest > WORD_BITS) {
    throw new FameError(
      "invalid-input",
      `The ALUs take ${WORD_BITS} bits, and a prime has ${widest} bits in these keys. Use smaller primes.`,
    );
  }
}

/** The instructions and the memory map that run a trace on the hardware. */
export function compile(trace: Trace, hardware: Hardware): Executable {
  checkRingFits(trace.ring, hardware);
  const allocator = new Allocator(trace, assignTasks(trace, hardware), hardware);
  const streams = allocator.run();
  const { addresses, end, capacity } = allocator.memory;
  return { hardware, trace, streams, addresses, entry: end, capacity, loaded: allocator.loaded };
}
