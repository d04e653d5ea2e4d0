import { range } from "@fame/ckks/internal";
import { rowAt } from "../design/network.ts";
import type { PipelineTiming } from "../design/pe.ts";
import { BANKS, type Hardware } from "../spec/configuration.ts";
import { bankOf, barrettConstants, FIELDS, Op, UNITS, Unit, unitOf } from "../spec/isa.ts";
import { Assembler } from "./assembler.ts";
import { NEVER } from "./future.ts";
import { NONE, type ValueId } from "./trace.ts";

/** About how many cycles a transfer takes to begin. Like every guessed time here, it steers choices and nothing else. */
const GUESSED_LATENCY = 50;

/** The place of one limb in a scratchpad. */
export class Slot {
  readonly number: number;
  readonly bank: number;
  value: ValueId = NONE;
  nextRead = NEVER;
  /** How many passes, loads and stores of its PE must complete before it is overwritten. */
  passes = 0;
  loads = 0;
  stores = 0;
  /** The pass that wrote it: its count, its first cycle if no pass ever waited, and its order of rows. */
  writer = 0;
  writtenFrom = Number.NEGATIVE_INFINITY;
  rowBit = 0;
  /** Guessed: when its value is there, and when its last use ends. */
  readyAt = 0;
  freeAt = 0;

  constructor(number: number) {
    this.number = number;
    this.bank = bankOf(number);
  }
}

export interface Pass {
  readonly op: number;
  readonly out: Slot;
  readonly a?: Slot;
  readonly b?: Slot;
  readonly c?: Slot;
  readonly galois: number;
  readonly swap: number;
  readonly shift: number;
  readonly scalar: bigint;
  readonly addend: bigint;
}

/** The guessed span of the latest run of passes that use one port of a bank. */
class Run {
  from = 0;
  until = 0;

  add(from: number, until: number): void {
    if (from > this.until + (until - from) / 2) this.from = from;
    this.until = until;
  }

  /** When a transfer through that port would end. */
  endOf(start: number, cycles: number): number {
    const blocked = start < this.until && start + cycles > this.from;
    return start + cycles + (blocked ? this.until - Math.max(start, this.from) : 0);
  }
}

/** One PE as the compiler sees it. It writes instructions, each with the waits and the gap that make it safe. */
export class Element {
  readonly slots: Slot[];
  readonly compute: Assembler;
  readonly load: Assembler;
  readonly store: Assembler;
  /** Guessed: when each unit is done with what it has been given. */
  computeClock = 0;
  loadClock = 0;
  storeClock = 0;
  readonly #hardware: Hardware;
  readonly #timing: PipelineTiming;
  readonly #reads = range(0, BANKS).map(() => new Run());
  readonly #writes = range(0, BANKS).map(() => new Run());
  /** lag[w][r]: the most steps by which a row comes later in order w than in order r. */
  readonly #lag: number[][];
  /** The cycle after the last pass, if no pass ever waited. Waits only lengthen gaps, so they cannot cause a hazard. */
  #cycle = 0;
  #modulus = 0n;
  #leastGap = 0;

  constructor(pe: number, hardware: Hardware, timing: PipelineTiming) {
    const { pes, bankLimbs, rows, logRows } = hardware;
    const assembler = (unit: number): Assembler => new Assembler(unitOf(pe, unit), pes * UNITS);
    [this.compute, this.load, this.store] = [Unit.compute, Unit.load, Unit.store].map(assembler);
    this.slots = bankLimbs.flatMap((limbs, bank) => range(0, limbs).map((index) => new Slot(bank + BANKS * index)));
    this.#hardware = hardware;
    this.#timing = timing;
    const stepsOfRows = range(0, logRows).map((bit) => range(0, rows).sort((i, j) => rowAt(i, bit) - rowAt(j, bit)));
    this.#lag = stepsOfRows.map((w) => stepsOfRows.map((r) => Math.max(...w.map((step, row) => step - r[row]))));
  }

  /** From the last step of a pass to its last write. */
  get drainCycles(): number {
    return this.#timing.write;
  }

  setModulus(q: bigint): void {
    if (q === this.#modulus) return;
    const { reciprocal, shift } = barrettConstants(q);
    this.#modulus = q;
    this.#leastGap = this.#timing.write;
    this.compute.begin(Op.modulus).set(FIELDS.gap, this.#leastGap).set(FIELDS.shift, shift);
    this.compute.setWide(FIELDS.scalar, q).setWide(FIELDS.addend, reciprocal);
  }

  pass({ op, out, a, b, c, galois, swap, shift, scalar, addend }: Pass): void {
    const { compute } = this;
    const { rows, logDp } = this.#hardware;
    const rowBit = Math.max(0, swap - logDp);
    const gap = Math.max(
      this.#leastGap,
      this.#gapFor(a, galois === 1 ? rowBit : undefined),
      this.#gapFor(b, shift === 0 ? rowBit : undefined),
      this.#gapFor(c, rowBit),
    );
    const start = Math.max(this.computeClock + gap, out.freeAt - this.drainCycles);
    this.computeClock = Math.max(start, this.#arrival(a), this.#arrival(b), this.#arrival(c)) + rows;
    this.#use(a);
    this.#use(b);
    this.#use(c);
    compute.after(this.load.unit, out.loads);
    compute.after(this.store.unit, out.stores);
    compute
      .begin(op)
      .set(FIELDS.gap, gap)
      .set(FIELDS.out, out.number)
      .set(FIELDS.galois, galois >> 1);
    compute
      .set(FIELDS.swap, swap)
      .set(FIELDS.shift, shift)
      .setWide(FIELDS.scalar, scalar)
      .setWide(FIELDS.addend, addend);
    if (a) compute.set(FIELDS.readsA, 1).set(FIELDS.a, a.number);
    if (b) compute.set(FIELDS.readsB, 1).set(FIELDS.b, b.number);
    if (c) compute.set(FIELDS.readsC, 1).set(FIELDS.c, c.number);
    out.passes = out.writer = compute.count;
    out.writtenFrom = this.#cycle + gap;
    out.rowBit = rowBit;
    out.readyAt = out.freeAt = this.computeClock + this.#timing.write;
    this.#writes[out.bank].add(out.readyAt - rows, out.readyAt);
    this.#cycle += gap + rows;
    this.#leastGap = 0;
  }

  /** Guessed: when a load of some cycles would end, if its slot is free from `freeAt`. */
  loadEnd(bank: number, freeAt: number, cycles: number): number {
    return this.#writes[bank].endOf(Math.max(this.loadClock, freeAt + GUESSED_LATENCY), cycles);
  }

  /** Guessed: when a store of a slot would be complete. */
  storeEnd(slot: Slot, cycles: number): number {
    return this.#reads[slot.bank].endOf(Math.max(this.storeClock, slot.readyAt), cycles) + GUESSED_LATENCY;
  }

  /** Fills a slot from an address, or with none from the bus. `notBefore` is a guess at when the source is ready. */
  fill(slot: Slot, rows: number, address: number | undefined, notBefore = 0): void {
    this.load.after(this.compute.unit, slot.passes);
    this.load.after(this.store.unit, slot.stores);
    this.#transfer(this.load, slot, rows, address);
    slot.loads = this.load.count;
    slot.writer = 0;
    slot.writtenFrom = Number.NEGATIVE_INFINITY;
    this.loadClock = this.loadEnd(slot.bank, Math.max(slot.freeAt, notBefore), this.#cycles(rows, address));
    slot.readyAt = slot.freeAt = this.loadClock;
  }

  /** Copies a slot to an address, or with none to the bus. */
  drain(slot: Slot, address: number | undefined): void {
    const { rows } = this.#hardware;
    this.store.after(this.compute.unit, slot.writer);
    this.store.after(this.load.unit, slot.loads);
    this.#transfer(this.store, slot, rows, address);
    slot.stores = this.store.count;
    this.storeClock = this.storeEnd(slot, this.#cycles(rows, address));
    slot.freeAt = Math.max(slot.freeAt, this.storeClock);
  }

  #cycles(rows: number, address: number | undefined): number {
    return address === undefined ? rows : rows * this.#hardware.beatsPerRow;
  }

  #transfer(unit: Assembler, slot: Slot, rows: number, address: number | undefined): void {
    unit.begin(address === undefined ? Op.bus : Op.memory).set(FIELDS.out, slot.number);
    unit.set(FIELDS.lastRow, rows - 1).setWide(FIELDS.scalar, BigInt(address ?? 0));
  }

  /** The idle cycles that let every row be written before it is read. With no `rowBit`, any row may be read first. */
  #gapFor(slot: Slot | undefined, rowBit: number | undefined): number {
    if (!slot) return 0;
    const lag = rowBit === undefined ? this.#hardware.rows - 1 : this.#lag[slot.rowBit][rowBit];
    return Math.max(0, slot.writtenFrom + lag + this.#timing.write - this.#timing.read + 1 - this.#cycle);
  }

  #arrival(slot: Slot | undefined): number {
    return slot?.writer === 0 ? slot.readyAt : 0;
  }

  #use(slot: Slot | undefined): void {
    if (!slot) return;
    this.compute.after(this.load.unit, slot.loads);
    slot.passes = this.compute.count + 1;
    slot.freeAt = Math.max(slot.freeAt, this.computeClock + this.#timing.write);
    this.#reads[slot.bank].add(this.computeClock - this.#hardware.rows, this.computeClock);
  }
}
