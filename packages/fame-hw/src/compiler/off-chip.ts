import type { Hardware } from "../spec/configuration.ts";
import type { Assembler } from "./assembler.ts";
import { bytesSpanned, rowsOf } from "./layout.ts";
import { ROLES, type Role, type Trace, type ValueId } from "./trace.ts";

/** A freed block rests until this many more are free, by when its last readers have long finished. */
const RESTING_BLOCKS = 64;

export const byRole = (): Record<Role, number> =>
  Object.fromEntries(ROLES.map((role) => [role, 0])) as Record<Role, number>;

/** The memory map. What the host supplies gets an address when it is first loaded, and a temporary when it is stored. */
export class OffChip {
  /** The first byte that is not taken. */
  end = 0;
  readonly capacity = byRole();
  /** By value; -1 where it has none. */
  readonly addresses: Float64Array;
  readonly #trace: Trace;
  readonly #hardware: Hardware;
  readonly #units: readonly Assembler[];
  readonly #storer: Uint8Array;
  readonly #storeCount: Uint32Array;
  readonly #free: { address: number; counts: number[] }[] = [];

  /** `units` are those that move limbs. */
  constructor(trace: Trace, hardware: Hardware, units: readonly Assembler[]) {
    this.#trace = trace;
    this.#hardware = hardware;
    this.#units = units;
    this.addresses = new Float64Array(trace.valueCount).fill(-1);
    this.#storer = new Uint8Array(trace.valueCount);
    this.#storeCount = new Uint32Array(trace.valueCount);
  }

  holds(value: ValueId): boolean {
    return this.addresses[value] >= 0 || this.#trace.roleOf(value) !== "temporary";
  }

  /** The address of a value that it holds. */
  addressOf(value: ValueId): number {
    if (this.addresses[value] < 0) this.addresses[value] = this.#extend(value);
    return this.addresses[value];
  }

  /** The address for the next instruction of `unit` to load from, once the value is there. */
  forLoad(value: ValueId, unit: Assembler): number {
    unit.after(this.#storer[value], this.#storeCount[value]);
    return this.addressOf(value);
  }

  /** The address for the next instruction of `unit` to store to, once its last holder is done with it. */
  forStore(value: ValueId, unit: Assembler): number {
    const block = this.#free.length > RESTING_BLOCKS ? this.#free.shift() : undefined;
    for (const [i, count] of block?.counts.entries() ?? []) unit.after(this.#units[i].unit, count);
    this.#storer[value] = unit.unit;
    this.#storeCount[value] = unit.count + 1;
    this.addresses[value] = block?.address ?? this.#extend(value);
    return this.addresses[value];
  }

  /** Call when nothing will read the value again. */
  release(value: ValueId): void {
    if (this.addresses[value] < 0 || this.#trace.roleOf(value) !== "temporary") return;
    this.#free.push({ address: this.addresses[value], counts: this.#units.map(({ count }) => count) });
  }

  #extend(value: ValueId): number {
    const bytes = bytesSpanned(this.#hardware, rowsOf(this.#hardware, this.#trace.shiftOf(value)));
    this.capacity[this.#trace.roleOf(value)] += bytes;
    this.end += bytes;
    return this.end - bytes;
  }
}
