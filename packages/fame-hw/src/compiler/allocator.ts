import { range } from "@fame/ckks/internal";
import { pipelineTiming } from "../design/pe.ts";
import { BANKS, type Hardware } from "../spec/configuration.ts";
import { Op } from "../spec/isa.ts";
import type { Assembler } from "./assembler.ts";
import type { Sequence } from "./assignment.ts";
import { Element, type Pass, type Slot } from "./element.ts";
import { Future, NEVER } from "./future.ts";
import { bytesMoved, rowsOf } from "./layout.ts";
import { byRole, OffChip } from "./off-chip.ts";
import { Column, Kind, NONE, type Trace, VALUE_COLUMNS, type ValueId } from "./trace.ts";

/** How many of a value's coming reads are checked for an operand in the same bank. */
const READS_AHEAD = 4;
/** In transfers: evicting a value that is needed at once, and storing it first. */
const EVICTION_COST = 3;
const STORE_COST = 0.2;
/** Those costs halve when the value is this many steps away, for each slot in the scratchpad. */
const HORIZON = 0.15;
/** The share of a delay to the load unit that later loads are expected to suffer. */
const LOAD_DELAY_COST = 0.6;
/** Among free slots, a result takes the one freed last, and leaves the others to prefetch into. */
const IDLE_COST = 0.01;

/** Operands are settled in this order. Only b and c are ever copied, as a may be a residue of another prime. */
const OPERANDS = [Column.a, Column.c, Column.b];
const PLAIN_PASS = { op: Op.multiplyAdd, galois: 1, swap: 0, shift: 0, scalar: 0n, addend: 0n };

/**
 * Walks the sequence once, and gives every value a slot while it is needed. Each choice takes the slot that is expected to
 * cost the fewest cycles: by evicting a value that is needed soon, by sharing a bank with another operand, or by making
 * the ALUs wait for a load. A load starts as soon as its slot is free, so choosing a slot that has long been so is prefetch.
 */
export class Allocator {
  readonly memory: OffChip;
  /** Bytes loaded. */
  readonly loaded = byRole();
  readonly #trace: Trace;
  readonly #hardware: Hardware;
  readonly #sequence: Sequence;
  readonly #future: Future;
  readonly #elements: Element[];
  /** For each PE, the values that it holds. */
  readonly #held: Map<ValueId, Slot>[];
  readonly #outputs: Set<ValueId>;
  readonly #conflicts = new Float64Array(BANKS);
  #lastReceiver: { unit: number; count: number } = { unit: 0, count: 0 };
  #position = 0;
  #pe = 0;

  constructor(trace: Trace, sequence: Sequence, hardware: Hardware) {
    const timing = pipelineTiming(hardware);
    this.#trace = trace;
    this.#hardware = hardware;
    this.#sequence = sequence;
    this.#future = new Future(trace, sequence, hardware.pes);
    this.#elements = range(0, hardware.pes).map((pe) => new Element(pe, hardware, timing));
    this.#held = this.#elements.map(() => new Map());
    this.#outputs = new Set(trace.outputs);
    const movers = this.#elements.flatMap(({ load, store }) => [load, store]);
    this.memory = new OffChip(trace, hardware, movers);
  }

  /** The instructions of every unit. */
  run(): Uint32Array[] {
    const { pes } = this.#sequence;
    for (this.#position = 0; this.#position < pes.length; this.#position++) {
      this.#pe = pes[this.#position];
      this.#step();
    }
    for (const output of this.#outputs) this.memory.addressOf(output);
    const units = this.#elements.flatMap(({ compute, load, store }): Assembler[] => [compute, load, store]);
    return units.map((unit) => unit.finish());
  }

  #step(): void {
    const [future, position, element] = [this.#future, this.#position, this.#elements[this.#pe]];
    const { ring, scalars } = this.#trace;
    element.setModulus(ring.primes[future.get(position, Column.prime)]);
    const operands = this.#gather();
    const [a, b, c] = [operands[Column.a], operands[Column.b], operands[Column.c]];
    const [result, kind] = [future.get(position, Column.out), future.get(position, Column.kind)];
    const galois = future.get(position, Column.galois);
    const shift = b ? this.#trace.shiftOf(b.value) : 0;
    for (const slot of operands) if (slot) this.#retire(slot);

    // A result may replace an operand only if each row is read at the step that writes it.
    const spared = [galois === 1 ? undefined : a, shift === 0 ? undefined : b];
    const out = this.#claim(result, b && kind !== Kind.multiplyAdd ? 1 << b.bank : 0, undefined, spared);
    if (kind === Kind.multiplyAdd) {
      const [scalar, addend] = [
        scalars[future.get(position, Column.scalar)],
        scalars[future.get(position, Column.addend)],
      ];
      element.pass({ op: Op.multiplyAdd, out, a, b, c, galois, swap: 0, shift, scalar, addend });
    } else for (const stage of this.#stagesOf(kind, out, a, b)) element.pass(stage);

    out.nextRead = future.nextRead(position, result);
    if (this.#outputs.has(result)) element.drain(out, this.memory.forStore(result, element.store));
    if (future.reads[result] === 0) this.#vacate(this.#pe, out);
  }

  /** The stage for index bit s has that bit at place 0, the lower bits one place up, and the higher in their own. */
  #stagesOf(kind: number, out: Slot, a: Slot | undefined, b: Slot | undefined): Pass[] {
    const { logN } = this.#hardware;
    return range(0, logN).map((stage) => {
      const bit = kind === Kind.forward ? logN - 1 - stage : stage;
      const [op, swap] = kind === Kind.forward ? [Op.forward, (bit + 1) % logN] : [Op.inverse, bit];
      return {
        op,
        out,
        a: stage === 0 ? a : out,
        b,
        c: undefined,
        galois: 1,
        swap,
        shift: bit + 1,
        scalar: 0n,
        addend: 0n,
      };
    });
  }

  /** Brings the step's operands into three different banks. Returns their slots by column. */
  #gather(): (Slot | undefined)[] {
    const held = this.#held[this.#pe];
    const slots: (Slot | undefined)[] = [undefined, undefined, undefined, undefined];
    let banks = 0;
    for (const column of OPERANDS) {
      const slot = held.get(this.#future.get(this.#position, column));
      if (!slot || banks & (1 << slot.bank)) continue;
      slots[column] = slot;
      banks |= 1 << slot.bank;
    }
    for (const column of OPERANDS) {
      const value = this.#future.get(this.#position, column);
      if (value === NONE || slots[column]) continue;
      const clashing = held.get(value);
      const slot = clashing ? this.#move(clashing, banks) : this.#fetch(value, banks);
      slots[column] = slot;
      banks |= 1 << slot.bank;
    }
    return slots;
  }

  #move(from: Slot, banks: number): Slot {
    const { value } = from;
    this.#vacate(this.#pe, from);
    const out = this.#claim(value, banks);
    this.#elements[this.#pe].pass({ ...PLAIN_PASS, out, c: from });
    return out;
  }

  #fetch(value: ValueId, banks: number): Slot {
    const [hardware, element] = [this.#hardware, this.#elements[this.#pe]];
    const rows = rowsOf(hardware, this.#trace.shiftOf(value));
    if (this.memory.holds(value)) {
      const slot = this.#claim(value, banks, rows * hardware.beatsPerRow);
      element.fill(slot, rows, this.memory.forLoad(value, element.load));
      this.loaded[this.#trace.roleOf(value)] += bytesMoved(hardware, rows);
      return slot;
    }
    const from = this.#held.findIndex((held) => held.has(value));
    const [sender, source] = [this.#elements[from], this.#held[from].get(value) as Slot];
    const slot = this.#claim(value, banks, rows);
    for (const unit of [sender.store, element.load]) unit.after(this.#lastReceiver.unit, this.#lastReceiver.count);
    sender.drain(source, undefined);
    element.fill(slot, rows, undefined, sender.storeClock - rows);
    this.#lastReceiver = { unit: element.load.unit, count: element.load.count };
    if (source.nextRead === NEVER) this.#vacate(from, source);
    return slot;
  }

  /** Notes that the step has read an operand. */
  #retire(slot: Slot): void {
    const { value } = slot;
    slot.nextRead = this.#future.nextRead(this.#position, value);
    if (--this.#future.reads[value] === 0) {
      for (const [pe, held] of this.#held.entries()) if (held.has(value)) this.#vacate(pe, held.get(value) as Slot);
      if (!this.#outputs.has(value)) this.memory.release(value);
    } else if (slot.nextRead === NEVER && !this.#isOnlyCopy(value)) this.#vacate(this.#pe, slot);
  }

  #vacate(pe: number, slot: Slot): void {
    this.#held[pe].delete(slot.value);
    slot.value = NONE;
  }

  #isOnlyCopy(value: ValueId): boolean {
    if (this.memory.holds(value)) return false;
    for (let pe = 0; pe < this.#held.length; pe++) if (pe !== this.#pe && this.#held[pe].has(value)) return false;
    return true;
  }

  /** The cycles that each bank would cost in copies, to part the value from the operands that it will be read with. */
  #weighConflicts(value: ValueId): Float64Array {
    const [future, held] = [this.#future, this.#held[this.#pe]];
    const costs = this.#conflicts.fill(0);
    let position = this.#position;
    for (let ahead = 0; ahead < READS_AHEAD; ahead++) {
      position = future.nextRead(position, value);
      if (position === NEVER) break;
      for (let column = Column.a as number; column < VALUE_COLUMNS; column++) {
        const other = held.get(future.get(position, column));
        if (other) costs[other.bank] = Math.max(costs[other.bank], this.#hardware.rows * (1 - ahead / READS_AHEAD / 2));
      }
    }
    return costs;
  }

  /** Empties a slot outside `banks` for a result, or for a load of `loadCycles`, and gives it to the value. */
  #claim(value: ValueId, banks: number, loadCycles?: number, spared: readonly (Slot | undefined)[] = []): Slot {
    const element = this.#elements[this.#pe];
    const { slots, computeClock, loadClock } = element;
    const transfer = this.#hardware.rows * this.#hardware.beatsPerRow;
    const conflicts = this.#weighConflicts(value);
    let [best, least] = [slots[0], Number.POSITIVE_INFINITY];
    for (const slot of slots) {
      if (banks & (1 << slot.bank) || slot === spared[0] || slot === spared[1]) continue;
      let cost = conflicts[slot.bank];
      let freeAt = slot.freeAt;
      if (slot.value !== NONE) {
        const distance = slot.nextRead === NEVER ? slots.length : this.#future.distance(this.#position, slot.nextRead);
        const urgency = 1 / (1 + distance / (HORIZON * slots.length));
        cost += (EVICTION_COST * transfer * urgency) / (1 << this.#trace.shiftOf(slot.value));
        if (cost >= least) continue;
        if (this.#isOnlyCopy(slot.value)) {
          cost += STORE_COST * transfer * urgency;
          freeAt = Math.max(freeAt, element.storeEnd(slot, transfer));
        }
      }
      if (loadCycles === undefined) {
        const idle = Math.min(computeClock - freeAt, 8 * transfer);
        cost += Math.max(0, -idle - element.drainCycles) + IDLE_COST * Math.max(0, idle);
      } else {
        const end = element.loadEnd(slot.bank, freeAt, loadCycles);
        cost += Math.max(0, end - computeClock) + LOAD_DELAY_COST * (end - loadClock - loadCycles);
      }
      if (cost < least) [best, least] = [slot, cost];
    }
    if (best.value !== NONE && this.#isOnlyCopy(best.value))
      element.drain(best, this.memory.forStore(best.value, element.store));
    this.#vacate(this.#pe, best);
    best.value = value;
    best.nextRead = this.#position;
    this.#held[this.#pe].set(value, best);
    return best;
  }
}
