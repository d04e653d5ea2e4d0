import type { Hardware } from "../spec/configuration.ts";
import type { Assembler } from "./assembler.ts";
import { bytesSpanned, rowsOf } from "./layout.ts";
import { ROLES, type Role, type Trace, type ValueId } from "./trace.ts";

/** How many blocks are freed before the oldest is used again. By then its readers have finished, so no store waits. */
const FREE_BLOCKS_BEFORE_REUSE = 64;

export const zeroByRole = (): Record<Role, number> =>
  Object.fromEntries(ROLES.map((role) => [role, 0])) as Record<Role, number>;

/**
 * The addresses in off-chip memory. A host's value gets one when it is first loaded, and a temporary when it is stored.
 */
export class MemoryMap {
  /** The first byte that is not taken. */
  end = 0;
  /** The bytes taken, by role. */
  readonly capacity = zeroByRole();
  /** The byte address of each value, or -1 where it has none. */
  readonly addresses: Float64Array;
  readonly #trace: Trace;
  readonly #hardware: Hardware;
  readonly #transferUnits: readonly Assembler[];
  readonly #storingUnit: Uint8Array;
  readonly #storeCount: Uint32Array;
  readonly #freeBlocks: { address: number; counts: number[] }[] = [];

  /** `transferUnits` are the load and store units of every PE. */
  constructor(trace: Trace, hardware: Hardware, transferUnits: readonly Assembler[]) {
    this.#trace = trace;
    this.#hardware = hardware;
    this.#transferUnits = transferUnits;
    this.addresses = new Float64Array(trace.valueCount).fill(-1);
    this.#storingUnit = new Uint8Array(trace.valueCount);
    this.#storeCount = new Uint32Array(trace.valueCount);
  }

  /** Whether the value can be loaded: the host supplies it, or it has been stored. */
  holds(value: ValueId): boolean {
    return this.addresses[value] >= 0 || this.#trace.roleOf(value) !== "temporary";
  }

  /** The address of a value that it holds. */
  addressOf(value: ValueId): number {
    if (this.addresses[value] < 0) this.addresses[value] = this.#allocate(value);
    return this.addresses[value];
  }

  /** The address to load a value from. Makes the next instruction of `unit` wait until the value is there. */
  prepareLoad(value: ValueId, unit: Assembler): number {
    unit.waitFor(this.#storingUnit[value], this.#storeCount[value]);
    return this.addressOf(value);
  }

  /** The address to store a value to. Makes the next instruction of `unit` wait until that block is no longer read. */
  prepareStore(value: ValueId, unit: Assembler): number {
    const block = this.#freeBlocks.length > FREE_BLOCKS_BEFORE_REUSE ? this.#freeBlocks.shift() : undefined;
    for (const [i, count] of block?.counts.entries() ?? []) unit.waitFor(this.#transferUnits[i].unit, count);
    this.#storingUnit[value] = unit.unit;
    this.#storeCount[value] = unit.completions + 1;
    this.addresses[value] = block?.address ?? this.#allocate(value);
    return this.addresses[value];
  }

  /** Frees the block of a temporary that nothing will read again. */
  release(value: ValueId): void {
    if (this.addresses[value] < 0 || this.#trace.roleOf(value) !== "temporary") return;
    this.#freeBlocks.push({
      address: this.addresses[value],
      counts: this.#transferUnits.map((unit) => unit.completions),
    });
  }

  #allocate(value: ValueId): number {
    const rows = rowsOf(this.#hardware, this.#trace.shiftOf(value));
    const bytes = bytesSpanned(this.#hardware, rows);
    const address = this.end;
    this.capacity[this.#trace.roleOf(value)] += bytes;
    this.end += bytes;
    return address;
  }
}
