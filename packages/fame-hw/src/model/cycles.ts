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
import { Channel, Flow, Port } from "./ports.ts";

/** The mean cycles of the reading clock from a write into an asynchronous FIFO to its read. */
const CROSSING = 2.5;
/** From a store's start to its first beat: the request, the read and the row queue. */
const STORE_LEAD = READ_LATENCY + 2;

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
class Cursor {
  readonly code: Uint32Array;
  /** When each count is reached, as far as is known. */
  readonly reached: Float64Array;
  count = 0;
  at = 0;
  /** The first cycle in which the next instruction can be taken. */
  time: number;
  /** For a compute unit, the last step of its last pass. For a load unit, when its burst cutter is free. */
  mark = Number.NEGATIVE_INFINITY;
  moving: { flow: Flow; tail: number; partner?: Cursor } | undefined;
  halted = false;

  constructor(code: Uint32Array, time: number) {
    this.code = code;
    this.reached = new Float64Array(code.length / INSTRUCTION_WORDS + 1);
    this.time = time;
  }

  get(field: Field): number {
    return getField(this.code, this.at, field);
  }

  take(time: number): void {
    this.at += INSTRUCTION_WORDS;
    this.time = time + 1;
  }
}

/**
 * Reads the same instruction words as the hardware, and times each from the design's own latencies. Passes never wait
 * once started, so they are placed as soon as what they wait for is known. Of the transfers under way, the one that would
 * end first is then final, since every pass that is not yet placed starts later.
 */
class Timeline {
  readonly #hardware: Hardware;
  readonly #pipeline: PipelineTiming;
  readonly #cursors: Cursor[];
  readonly #elements: { reads: Port[]; writes: Port[]; inward: Channel; outward: Channel }[];
  /** Core cycles from a burst's leaving to its answer. */
  readonly #roundTrip: number;
  readonly #cost = { bytesRead: 0, bytesWritten: 0, instructions: 0, busyCycles: 0, busBytes: 0 };

  constructor(streams: readonly Uint32Array[], hardware: Hardware, memory: MemoryTiming) {
    const period = hardware.megahertz / memory.megahertz;
    const rate = (1 - memory.stall) / period;
    const pauses = (2 * memory.stall) / (1 - memory.stall);
    this.#hardware = hardware;
    this.#pipeline = pipelineTiming(hardware);
    this.#roundTrip = (CROSSING + memory.latency + pauses) * period + CROSSING;
    // At the start, each unit in turn fills its queue with two pages.
    const page = 2 + this.#roundTrip + PAGE_INSTRUCTIONS / Math.min(1, rate);
    this.#cursors = streams.map((code, unit) => new Cursor(code, 2 * (unit % UNITS) * page + this.#roundTrip + 3));
    const ports = (): Port[] => range(0, BANKS).map(() => new Port());
    const channel = (): Channel => new Channel(rate, FIFO_BEATS);
    this.#elements = range(0, hardware.pes).map(() => ({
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
    const cursors = this.#cursors;
    for (;;) {
      for (let unit = 0; unit < cursors.length; unit++) this.#advance(unit);
      let [first, soonest] = [undefined as Cursor | undefined, Number.POSITIVE_INFINITY];
      for (const cursor of cursors) {
        const end = cursor.moving ? cursor.moving.flow.end() + cursor.moving.tail : soonest;
        if (end < soonest) [first, soonest] = [cursor, end];
      }
      if (!first?.moving) break;
      const { flow, partner } = first.moving;
      flow.finish();
      this.#complete(first, soonest);
      if (partner) this.#complete(partner, soonest);
    }
    if (!cursors.every(({ halted }) => halted)) throw new Error("The instruction streams wait for each other forever.");
    return { cycles: Math.round(Math.max(...cursors.map(({ time }) => time)) + 1), ...this.#cost };
  }

  #complete(cursor: Cursor, time: number): void {
    cursor.reached[++cursor.count] = time;
    cursor.moving = undefined;
  }

  /** When the instruction at the head may be taken, or undefined if that is not known yet. */
  #clearAt(cursor: Cursor): number | undefined {
    if (cursor.halted || cursor.moving) return undefined;
    const [first, firstCount] = [this.#cursors[cursor.get(FIELDS.firstUnit)], cursor.get(FIELDS.firstCount)];
    const [second, secondCount] = [this.#cursors[cursor.get(FIELDS.secondUnit)], cursor.get(FIELDS.secondCount)];
    if (first.count < firstCount || second.count < secondCount) return undefined;
    return Math.max(cursor.time, first.reached[firstCount], second.reached[secondCount]);
  }

  #advance(unit: number): void {
    const [cursor, pe] = [this.#cursors[unit], Math.floor(unit / UNITS)];
    for (let time = this.#clearAt(cursor); time !== undefined; time = this.#clearAt(cursor)) {
      const op = cursor.get(FIELDS.op);
      if (op === Op.halt || op === Op.wait) {
        cursor.halted = op === Op.halt;
        cursor.take(time);
      } else if (unit % UNITS === Unit.compute) this.#compute(cursor, pe, time);
      else if (op === Op.bus) {
        this.#meetOnBus();
        break;
      } else if (unit % UNITS === Unit.load) this.#load(cursor, pe, time);
      else this.#store(cursor, pe, time);
    }
  }

  #compute(cursor: Cursor, pe: number, clear: number): void {
    const taken = Math.max(clear, cursor.mark + cursor.get(FIELDS.gap));
    if (cursor.get(FIELDS.op) !== Op.modulus) {
      const [{ rows }, { reads, writes }] = [this.#hardware, this.#elements[pe]];
      const [read, write] = [taken + 1 + this.#pipeline.read, taken + 1 + this.#pipeline.write];
      if (cursor.get(FIELDS.readsA)) reads[bankOf(cursor.get(FIELDS.a))].occupy(read, read + rows);
      if (cursor.get(FIELDS.readsB)) reads[bankOf(cursor.get(FIELDS.b))].occupy(read, read + rows);
      if (cursor.get(FIELDS.readsC)) reads[bankOf(cursor.get(FIELDS.c))].occupy(read, read + rows);
      writes[bankOf(cursor.get(FIELDS.out))].occupy(write, write + rows);
      cursor.mark = taken + rows;
      cursor.reached[++cursor.count] = write + rows;
      this.#cost.busyCycles += rows;
    }
    cursor.take(taken);
  }

  #loadTaken(cursor: Cursor, clear: number): number {
    return Math.max(clear, cursor.mark, cursor.reached[Math.max(0, cursor.count + 1 - LOADS_IN_FLIGHT)]);
  }

  #load(cursor: Cursor, pe: number, clear: number): void {
    const { writes, inward } = this.#elements[pe];
    const [taken, rows] = [this.#loadTaken(cursor, clear), cursor.get(FIELDS.lastRow) + 1];
    const beats = rows * this.#hardware.beatsPerRow;
    const arrives = taken + 1 + this.#roundTrip;
    inward.clock = Math.max(inward.clock, arrives);
    const start = Math.max(arrives, cursor.reached[cursor.count]);
    cursor.moving = { flow: new Flow(start, beats, [writes[bankOf(cursor.get(FIELDS.out))]], inward), tail: 0 };
    cursor.mark = taken + 1 + Math.ceil(beats / BURST_BEATS);
    cursor.take(taken);
    this.#cost.bytesRead += bytesMoved(this.#hardware, rows);
  }

  #store(cursor: Cursor, pe: number, clear: number): void {
    const [{ rows, beatsPerRow }, { reads, outward }] = [this.#hardware, this.#elements[pe]];
    const taken = Math.max(clear, cursor.reached[cursor.count]);
    // The FIFO takes the first beats at once, and the memory then needs as long to empty it.
    const beats = rows * beatsPerRow;
    const backlog = Math.min(outward.slack, Math.max(0, beats / outward.rate - beats));
    outward.clock = taken - outward.slack;
    const flow = new Flow(taken + 1, beats, [reads[bankOf(cursor.get(FIELDS.out))]], outward);
    cursor.moving = { flow, tail: STORE_LEAD - 1 + backlog + this.#roundTrip };
    cursor.take(taken);
    this.#cost.bytesWritten += bytesMoved(this.#hardware, rows);
  }

  /** Starts a bus transfer once both ends are at it. The waits let only one pair be. */
  #meetOnBus(): void {
    const waiting = (kind: number): number =>
      this.#cursors.findIndex(
        (cursor, unit) =>
          unit % UNITS === kind && this.#clearAt(cursor) !== undefined && cursor.get(FIELDS.op) === Op.bus,
      );
    const [from, to] = [waiting(Unit.store), waiting(Unit.load)];
    if (from < 0 || to < 0) return;
    const [sender, receiver] = [this.#cursors[from], this.#cursors[to]];
    const sent = Math.max(this.#clearAt(sender) as number, sender.reached[sender.count]);
    const expected = this.#loadTaken(receiver, this.#clearAt(receiver) as number);
    const start = Math.max(sent + STORE_LEAD + 1, expected + 1, receiver.reached[receiver.count]);
    const ports = [
      this.#elements[Math.floor(from / UNITS)].reads[bankOf(sender.get(FIELDS.out))],
      this.#elements[Math.floor(to / UNITS)].writes[bankOf(receiver.get(FIELDS.out))],
    ];
    const flow = new Flow(start, this.#hardware.rows, ports);
    sender.moving = { flow, tail: 0, partner: receiver };
    receiver.moving = { flow, tail: 0, partner: sender };
    sender.take(sent);
    receiver.take(expected);
    this.#cost.busBytes += bytesMoved(this.#hardware, this.#hardware.rows);
  }
}

/** The instruction-level model. */
export function modelCost(streams: readonly Uint32Array[], hardware: Hardware, memory: MemoryTiming): ModelledCost {
  return new Timeline(streams, hardware, memory).run();
}
