import { range } from "@fame/ckks/internal";
import { rowAt } from "../design/network.ts";
import type { PipelineTiming } from "../design/pe.ts";
import { BANKS, type Hardware } from "../spec/configuration.ts";
import { bankOf, barrettConstants, FIELDS, Op, UNITS, Unit, unitOf } from "../spec/isa.ts";
import { Assembler } from "./assembler.ts";
import { NEVER } from "./next-uses.ts";
import { NONE, type ValueId } from "./trace.ts";

/**
 * About how many cycles a transfer takes to begin. Guessed times only steer the allocator's choices: the waits and the
 * gaps, which make a program correct, never depend on them.
 */
const GUESSED_LATENCY = 50;

/** The place of one limb in a scratchpad. */
export class Frame {
  readonly number: number;
  readonly bank: number;
  value: ValueId = NONE;
  nextRead = NEVER;
  /** How many passes, loads and stores of its PE must complete before it is overwritten. */
  passes = 0;
  loads = 0;
  stores = 0;
  /** The number of the pass that wrote it, or 0 if it was loaded. */
  writer = 0;
  /** The first cycle of that pass, if no pass ever waited. */
  writtenFrom = Number.NEGATIVE_INFINITY;
  /** The order in which that pass wrote the rows, as `rowAt` takes it. */
  rowBit = 0;
  /** The guessed cycles at which its value is there, and at which its last use ends. */
  readyAt = 0;
  freeAt = 0;

  constructor(number: number) {
    this.number = number;
    this.bank = bankOf(number);
  }
}

/** One limb through the ALUs. The fields are those of the instruction. */
export interface Pass {
  readonly op: number;
  readonly out: Frame;
  readonly a?: Frame;
  readonly b?: Frame;
  readonly c?: Frame;
  readonly galois: number;
  readonly swap: number;
  readonly shift: number;
  readonly scalar: bigint;
  readonly addend: bigint;
}

/** The guessed span of the latest run of passes that use one port of a bank. */
class BusySpan {
  from = 0;
  until = 0;

  add(from: number, until: number): void {
    if (from > this.until + (until - from) / 2) this.from = from;
    this.until = until;
  }

  /** When a transfer through that port would end. */
  transferEnd(start: number, cycles: number): number {
    const blocked = start < this.until && start + cycles > this.from;
    return start + cycles + (blocked ? this.until - Math.max(start, this.from) : 0);
  }
}

/** lag[w][r]: the most ticks by which any row comes later in a pass with the row bit w than in one with r. */
function lagsBetweenRowOrders({ rows, logRows }: Hardware): number[][] {
  const ticksByRow = (rowBit: number): number[] => range(0, rows).sort((i, j) => rowAt(i, rowBit) - rowAt(j, rowBit));
  const orders = range(0, logRows).map(ticksByRow);
  const lag = (written: number[], read: number[]): number => Math.max(...written.map((tick, row) => tick - read[row]));
  return orders.map((written) => orders.map((read) => lag(written, read)));
}

/** Writes the instructions of one PE's three units, each with the waits and the gap that make it safe. */
export class PeAssembler {
  readonly frames: Frame[];
  readonly compute: Assembler;
  readonly load: Assembler;
  readonly store: Assembler;
  /** The guessed cycle at which each unit is done with what it has been given. */
  computeClock = 0;
  loadClock = 0;
  storeClock = 0;
  readonly #hardware: Hardware;
  readonly #timing: PipelineTiming;
  readonly #bankReads = range(0, BANKS).map(() => new BusySpan());
  readonly #bankWrites = range(0, BANKS).map(() => new BusySpan());
  readonly #lag: number[][];
  /** The cycle after the last pass, if no pass ever waited. Waits only lengthen gaps, so they cannot cause a hazard. */
  #cycle = 0;
  #modulus = 0n;
  #leastGap = 0;

  constructor(pe: number, hardware: Hardware, timing: PipelineTiming) {
    const { pes, bankLimbs } = hardware;
    this.compute = new Assembler(unitOf(pe, Unit.compute), pes * UNITS);
    this.load = new Assembler(unitOf(pe, Unit.load), pes * UNITS);
    this.store = new Assembler(unitOf(pe, Unit.store), pes * UNITS);
    this.frames = bankLimbs.flatMap((limbs, bank) => range(0, limbs).map((index) => new Frame(bank + BANKS * index)));
    this.#hardware = hardware;
    this.#timing = timing;
    this.#lag = lagsBetweenRowOrders(hardware);
  }

  /** The cycles from the last tick of a pass to its last write. */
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

  addPass({ op, out, a, b, c, galois, swap, shift, scalar, addend }: Pass): void {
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
    this.computeClock = Math.max(start, this.#arrivalTime(a), this.#arrivalTime(b), this.#arrivalTime(c)) + rows;
    this.#noteRead(a);
    this.#noteRead(b);
    this.#noteRead(c);
    compute.waitFor(this.load.unit, out.loads);
    compute.waitFor(this.store.unit, out.stores);
    compute.begin(op);
    compute.set(FIELDS.gap, gap);
    compute.set(FIELDS.out, out.number);
    compute.set(FIELDS.galois, galois >> 1);
    compute.set(FIELDS.swap, swap);
    compute.set(FIELDS.shift, shift);
    compute.setWide(FIELDS.scalar, scalar);
    compute.setWide(FIELDS.addend, addend);
    if (a) compute.set(FIELDS.readsA, 1).set(FIELDS.a, a.number);
    if (b) compute.set(FIELDS.readsB, 1).set(FIELDS.b, b.number);
    if (c) compute.set(FIELDS.readsC, 1).set(FIELDS.c, c.number);
    out.passes = compute.completions;
    out.writer = compute.completions;
    out.writtenFrom = this.#cycle + gap;
    out.rowBit = rowBit;
    out.readyAt = this.computeClock + this.#timing.write;
    out.freeAt = out.readyAt;
    this.#bankWrites[out.bank].add(out.readyAt - rows, out.readyAt);
    this.#cycle += gap + rows;
    this.#leastGap = 0;
  }

  /** The guessed cycle at which a load of that length would end, if its frame is free from `freeAt`. */
  loadEnd(bank: number, freeAt: number, cycles: number): number {
    return this.#bankWrites[bank].transferEnd(Math.max(this.loadClock, freeAt + GUESSED_LATENCY), cycles);
  }

  /** The guessed cycle at which a store of the frame would be complete. */
  storeEnd(frame: Frame, cycles: number): number {
    return this.#bankReads[frame.bank].transferEnd(Math.max(this.storeClock, frame.readyAt), cycles) + GUESSED_LATENCY;
  }

  /** Loads a frame from an address, or with none from the bus. `notBefore` is a guess at when the source is ready. */
  addLoad(frame: Frame, rows: number, address: number | undefined, notBefore = 0): void {
    this.load.waitFor(this.compute.unit, frame.passes);
    this.load.waitFor(this.store.unit, frame.stores);
    this.#addTransfer(this.load, frame, rows, address);
    frame.loads = this.load.completions;
    frame.writer = 0;
    frame.writtenFrom = Number.NEGATIVE_INFINITY;
    this.loadClock = this.loadEnd(frame.bank, Math.max(frame.freeAt, notBefore), this.#transferCycles(rows, address));
    frame.readyAt = this.loadClock;
    frame.freeAt = this.loadClock;
  }

  /** Stores a frame to an address, or with none sends it on the bus. */
  addStore(frame: Frame, address: number | undefined): void {
    const { rows } = this.#hardware;
    this.store.waitFor(this.compute.unit, frame.writer);
    this.store.waitFor(this.load.unit, frame.loads);
    this.#addTransfer(this.store, frame, rows, address);
    frame.stores = this.store.completions;
    this.storeClock = this.storeEnd(frame, this.#transferCycles(rows, address));
    frame.freeAt = Math.max(frame.freeAt, this.storeClock);
  }

  #transferCycles(rows: number, address: number | undefined): number {
    return address === undefined ? rows : rows * this.#hardware.beatsPerRow;
  }

  #addTransfer(unit: Assembler, frame: Frame, rows: number, address: number | undefined): void {
    unit.begin(address === undefined ? Op.bus : Op.memory).set(FIELDS.out, frame.number);
    unit.set(FIELDS.lastRow, rows - 1).setWide(FIELDS.scalar, BigInt(address ?? 0));
  }

  /** The idle cycles that let every row be written before it is read. With no `rowBit`, any row may be read first. */
  #gapFor(frame: Frame | undefined, rowBit: number | undefined): number {
    if (!frame) return 0;
    const lag = rowBit === undefined ? this.#hardware.rows - 1 : this.#lag[frame.rowBit][rowBit];
    return Math.max(0, frame.writtenFrom + lag + this.#timing.write - this.#timing.read + 1 - this.#cycle);
  }

  /** The guessed cycle at which a loaded operand is there. It is 0 for any other, which the gap covers. */
  #arrivalTime(frame: Frame | undefined): number {
    return frame?.writer === 0 ? frame.readyAt : 0;
  }

  #noteRead(frame: Frame | undefined): void {
    if (!frame) return;
    this.compute.waitFor(this.load.unit, frame.loads);
    frame.passes = this.compute.completions + 1;
    frame.freeAt = Math.max(frame.freeAt, this.computeClock + this.#timing.write);
    this.#bankReads[frame.bank].add(this.computeClock - this.#hardware.rows, this.computeClock);
  }
}
