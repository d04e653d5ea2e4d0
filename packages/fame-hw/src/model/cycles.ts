import { range } from "@fame/ckks/internal";
import { bytesMoved } from "../compiler/layout.ts";
import { FIFO_BEATS } from "../design/axi.ts";
import { type PipelineTiming, pipelineTiming } from "../design/pe.ts";
import { READ_LATENCY } from "../design/scratchpad.ts";
import { LOADS_IN_FLIGHT } from "../design/transfers.ts";
import { BANKS, BURST_BEATS, BURST_BYTES, type Hardware, type MemoryTiming } from "../spec/configuration.ts";
import {
  bankOf,
  FIELDS,
  type Field,
  getField,
  INSTRUCTION_WORDS,
  Op,
  PAGE_INSTRUCTIONS,
  UNITS,
  Unit,
} from "../spec/isa.ts";
import { BankPort, MemoryChannel, Transfer } from "./ports.ts";

/** The mean cycles of the reading clock from a write into an asynchronous FIFO to its read. */
const FIFO_CROSSING_CYCLES = 2.5;
/** The cycles from a store's start to its first beat: the request, the read and the row queue. */
const STORE_LEAD_CYCLES = READ_LATENCY + 2;

/** What a run takes. Bytes are those that cross the AXI ports, instructions included. */
export interface Cost {
  readonly cycles: number;
  readonly bytesRead: number;
  readonly bytesWritten: number;
}

export interface ModelledCost extends Cost {
  readonly instructions: number;
  /** Cycles in which a row enters the ALUs, over all PEs. */
  readonly busyCycles: number;
  readonly busBytes: number;
}

/** One unit's progress through its stream. */
class UnitState {
  readonly code: Uint32Array;
  /** When each count is reached, as far as is known. */
  readonly completedAt: Float64Array;
  count = 0;
  at = 0;
  /** The first cycle in which the next instruction can be taken. */
  time: number;
  /** For a compute unit, the last tick of its last pass. For a load unit, when its burst cutter is free. */
  busyUntil = Number.NEGATIVE_INFINITY;
  /**
   * The transfer under way, the cycles from its last beat to its completion, and on the bus the unit at its other end.
   */
  inFlight: { transfer: Transfer; tail: number; partner?: UnitState } | undefined;
  halted = false;

  constructor(code: Uint32Array, time: number) {
    this.code = code;
    this.completedAt = new Float64Array(code.length / INSTRUCTION_WORDS + 1);
    this.time = time;
  }

  get(field: Field): number {
    return getField(this.code, this.at, field);
  }

  /** Moves past the instruction at the head, which the unit took at `time`. */
  take(time: number): void {
    this.at += INSTRUCTION_WORDS;
    this.time = time + 1;
  }

  /** Counts a pass or a transfer that ends at `time`. */
  complete(time: number): void {
    this.count++;
    this.completedAt[this.count] = time;
    this.inFlight = undefined;
  }
}

/**
 * Reads the same instruction words as the hardware, and times each from the design's own latencies.
 *
 * Passes never wait once started, so they are placed as soon as what they wait for is known. Of the transfers under
 * way, the one that would end first is then final, since every pass that is not yet placed starts later.
 */
class Timeline {
  readonly #hardware: Hardware;
  readonly #pipeline: PipelineTiming;
  readonly #units: UnitState[];
  readonly #pes: { reads: BankPort[]; writes: BankPort[]; inward: MemoryChannel; outward: MemoryChannel }[];
  /** Core cycles from a burst's leaving to its answer. */
  readonly #roundTrip: number;
  readonly #cost = { bytesRead: 0, bytesWritten: 0, instructions: 0, busyCycles: 0, busBytes: 0 };

  constructor(streams: readonly Uint32Array[], hardware: Hardware, memory: MemoryTiming) {
    const period = hardware.megahertz / memory.megahertz;
    const rate = (1 - memory.stall) / period;
    const pauses = (2 * memory.stall) / (1 - memory.stall);
    this.#hardware = hardware;
    this.#pipeline = pipelineTiming(hardware);
    this.#roundTrip = (FIFO_CROSSING_CYCLES + memory.latency + pauses) * period + FIFO_CROSSING_CYCLES;
    // At the start, each unit in turn fills its queue with two pages.
    const pageCycles = 2 + this.#roundTrip + PAGE_INSTRUCTIONS / Math.min(1, rate);
    this.#units = streams.map(
      (code, unit) => new UnitState(code, 2 * (unit % UNITS) * pageCycles + this.#roundTrip + 3),
    );
    const ports = (): BankPort[] => range(0, BANKS).map(() => new BankPort());
    const channel = (): MemoryChannel => new MemoryChannel(rate, FIFO_BEATS);
    this.#pes = range(0, hardware.pes).map(() => ({
      reads: ports(),
      writes: ports(),
      inward: channel(),
      outward: channel(),
    }));
    for (const { length } of streams) {
      this.#cost.instructions += length / INSTRUCTION_WORDS;
      this.#cost.bytesRead += Math.ceil(length / INSTRUCTION_WORDS / PAGE_INSTRUCTIONS) * BURST_BYTES;
    }
  }

  run(): ModelledCost {
    const states = this.#units;
    for (;;) {
      for (let unit = 0; unit < states.length; unit++) this.#advance(unit);
      if (!states.some(({ inFlight }) => inFlight)) break;
      this.#finishEarliestTransfer();
    }
    const stuck = states.findIndex(({ halted }) => !halted);
    if (stuck >= 0) {
      const instruction = states[stuck].at / INSTRUCTION_WORDS;
      throw new Error(
        `The instruction streams wait for each other forever: unit ${stuck} stops at instruction ${instruction}.`,
      );
    }
    return { cycles: Math.round(Math.max(...states.map(({ time }) => time)) + 1), ...this.#cost };
  }

  #finishEarliestTransfer(): void {
    let earliest: UnitState | undefined;
    let earliestEnd = Number.POSITIVE_INFINITY;
    for (const state of this.#units) {
      if (!state.inFlight) continue;
      const end = state.inFlight.transfer.end() + state.inFlight.tail;
      if (end >= earliestEnd) continue;
      earliest = state;
      earliestEnd = end;
    }
    if (!earliest?.inFlight) throw new Error("No transfer that is under way ever ends.");
    const { transfer, partner } = earliest.inFlight;
    transfer.finish();
    earliest.complete(earliestEnd);
    partner?.complete(earliestEnd);
  }

  /** When the instruction at the head may be taken, or undefined if that is not known yet. */
  #readyTime(state: UnitState): number | undefined {
    if (state.halted || state.inFlight) return undefined;
    const first = this.#units[state.get(FIELDS.firstUnit)];
    const firstCount = state.get(FIELDS.firstCount);
    const second = this.#units[state.get(FIELDS.secondUnit)];
    const secondCount = state.get(FIELDS.secondCount);
    if (first.count < firstCount || second.count < secondCount) return undefined;
    return Math.max(state.time, first.completedAt[firstCount], second.completedAt[secondCount]);
  }

  #advance(unit: number): void {
    const state = this.#units[unit];
    const pe = Math.floor(unit / UNITS);
    for (let time = this.#readyTime(state); time !== undefined; time = this.#readyTime(state)) {
      const op = state.get(FIELDS.op);
      if (op === Op.halt || op === Op.wait) {
        state.halted = op === Op.halt;
        state.take(time);
      } else if (unit % UNITS === Unit.compute) this.#startCompute(state, pe, time);
      else if (op === Op.bus) {
        this.#startBusTransfer();
        break;
      } else if (unit % UNITS === Unit.load) this.#startLoad(state, pe, time);
      else this.#startStore(state, pe, time);
    }
  }

  #startCompute(state: UnitState, pe: number, ready: number): void {
    const taken = Math.max(ready, state.busyUntil + state.get(FIELDS.gap));
    if (state.get(FIELDS.op) !== Op.modulus) {
      const { rows } = this.#hardware;
      const { reads, writes } = this.#pes[pe];
      const read = taken + 1 + this.#pipeline.read;
      const write = taken + 1 + this.#pipeline.write;
      if (state.get(FIELDS.readsA)) reads[bankOf(state.get(FIELDS.a))].occupy(read, read + rows);
      if (state.get(FIELDS.readsB)) reads[bankOf(state.get(FIELDS.b))].occupy(read, read + rows);
      if (state.get(FIELDS.readsC)) reads[bankOf(state.get(FIELDS.c))].occupy(read, read + rows);
      writes[bankOf(state.get(FIELDS.out))].occupy(write, write + rows);
      state.busyUntil = taken + rows;
      state.complete(write + rows);
      this.#cost.busyCycles += rows;
    }
    state.take(taken);
  }

  #loadStartTime(state: UnitState, ready: number): number {
    return Math.max(ready, state.busyUntil, state.completedAt[Math.max(0, state.count + 1 - LOADS_IN_FLIGHT)]);
  }

  #startLoad(state: UnitState, pe: number, ready: number): void {
    const { writes, inward } = this.#pes[pe];
    const taken = this.#loadStartTime(state, ready);
    const rows = state.get(FIELDS.lastRow) + 1;
    const beats = rows * this.#hardware.beatsPerRow;
    const arrives = taken + 1 + this.#roundTrip;
    inward.clock = Math.max(inward.clock, arrives);
    const start = Math.max(arrives, state.completedAt[state.count]);
    const port = writes[bankOf(state.get(FIELDS.out))];
    state.inFlight = { transfer: new Transfer(start, beats, [port], inward), tail: 0 };
    state.busyUntil = taken + 1 + Math.ceil(beats / BURST_BEATS);
    state.take(taken);
    this.#cost.bytesRead += bytesMoved(this.#hardware, rows);
  }

  #startStore(state: UnitState, pe: number, ready: number): void {
    const { rows, beatsPerRow } = this.#hardware;
    const { reads, outward } = this.#pes[pe];
    const taken = Math.max(ready, state.completedAt[state.count]);
    // The FIFO takes the first beats at once, and the memory then needs as long to empty it.
    const beats = rows * beatsPerRow;
    const backlog = Math.min(outward.slack, Math.max(0, beats / outward.rate - beats));
    outward.clock = taken - outward.slack;
    const transfer = new Transfer(taken + 1, beats, [reads[bankOf(state.get(FIELDS.out))]], outward);
    state.inFlight = { transfer, tail: STORE_LEAD_CYCLES - 1 + backlog + this.#roundTrip };
    state.take(taken);
    this.#cost.bytesWritten += bytesMoved(this.#hardware, rows);
  }

  /** Starts a bus transfer if a sender and a receiver are both ready. The compiler's waits allow only one such pair. */
  #startBusTransfer(): void {
    const findWaitingUnit = (kind: number): number =>
      this.#units.findIndex(
        (state, unit) =>
          unit % UNITS === kind && this.#readyTime(state) !== undefined && state.get(FIELDS.op) === Op.bus,
      );
    const from = findWaitingUnit(Unit.store);
    const to = findWaitingUnit(Unit.load);
    if (from < 0 || to < 0) return;
    const sender = this.#units[from];
    const receiver = this.#units[to];
    const sent = Math.max(this.#readyTime(sender) as number, sender.completedAt[sender.count]);
    const expected = this.#loadStartTime(receiver, this.#readyTime(receiver) as number);
    const start = Math.max(sent + STORE_LEAD_CYCLES + 1, expected + 1, receiver.completedAt[receiver.count]);
    const ports = [
      this.#pes[Math.floor(from / UNITS)].reads[bankOf(sender.get(FIELDS.out))],
      this.#pes[Math.floor(to / UNITS)].writes[bankOf(receiver.get(FIELDS.out))],
    ];
    const transfer = new Transfer(start, this.#hardware.rows, ports);
    sender.inFlight = { transfer, tail: 0, partner: receiver };
    receiver.inFlight = { transfer, tail: 0, partner: sender };
    sender.take(sent);
    receiver.take(expected);
    this.#cost.busBytes += bytesMoved(this.#hardware, this.#hardware.rows);
  }
}

/** The cycles and the bytes that the instruction streams take, by the instruction-level model. */
export function modelRun(streams: readonly Uint32Array[], hardware: Hardware, memory: MemoryTiming): ModelledCost {
  return new Timeline(streams, hardware, memory).run();
}
