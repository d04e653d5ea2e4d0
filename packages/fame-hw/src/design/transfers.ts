import {
  all,
  bitsFor,
  constant,
  delay,
  fifo,
  fork,
  join,
  module,
  mux,
  pack,
  register,
  type Signal,
  Stream,
  select,
  stateMachine,
  streamOf,
  vector,
  wire,
} from "../dsl/index.ts";
import { BEAT_WORDS, BURST_BEATS, BURST_BYTES, type Hardware, WORD_BITS } from "../spec/configuration.ts";
import { ADDRESS_BITS, FRAME_BITS, Op } from "../spec/isa.ts";
import { BEAT_BITS } from "./axi.ts";
import { rowShape } from "./datapath.ts";
import { completionCount, INSTRUCTIONS, instructionField, occupancy } from "./fetch.ts";
import { chunks, times } from "./lists.ts";
import { READ_LATENCY } from "./scratchpad.ts";

/** How many loads may have been asked of the memory and not yet written. */
export const LOADS_IN_FLIGHT = 4;
/** Rows that a store has read and not yet passed on: enough to cover the scratchpad's latency. */
const STORE_ROWS = 4;

const MEMORY_WORD_BITS = BEAT_BITS / BEAT_WORDS;
const BURST_BITS = bitsFor(BURST_BEATS);

/** Cuts a limb into bursts, the same for every port of a PE. In memory, the ports' bursts lie side by side. */
function burstCutter({ logRows, beatsPerRow, portsPerPe }: Hardware) {
  return module("burst_cutter", { limbs: streamOf({ address: ADDRESS_BITS, lastRow: logRows }) }, ({ limbs }) => {
    const width = Math.max(BURST_BITS + 1, logRows + Math.log2(beatsPerRow));
    const active = register("active", 1, 0);
    const address = register("address", ADDRESS_BITS);
    const left = register("left", width);
    const begins = limbs.take(active.not());
    const isLast = left.lt(BURST_BEATS).named("is_last");
    const cut = new Stream("cut", active, { lastBeat: mux(isLast, left.low(BURST_BITS), BURST_BEATS - 1) });
    const lastBeat = limbs.data.lastRow.padLow(Math.log2(beatsPerRow)).or(beatsPerRow - 1);
    active.when([begins, 1], [cut.fire.and(isLast), 0]);
    left.when([begins, lastBeat.extend(width)], [cut.fire, left.subWrap(BURST_BEATS)]);
    address.when([begins, limbs.data.address], [cut.fire, address.addWrap(portsPerPe * BURST_BYTES)]);
    const bursts = fork("copy", cut, portsPerPe).map((copy, port) =>
      copy.map(`port${port}`, (data) => ({ ...data, address: address.addWrap(port * BURST_BYTES) })),
    );
    return { bursts };
  });
}

/** A counter from 0 to `count - 1` and round again, and whether it is at the last. */
function wrappingCounter(name: string, count: number, advances: Signal): { index: Signal; isLast: Signal } {
  if (count === 1) return { index: constant(0, 1), isLast: constant(1, 1) };
  const index = register(name, bitsFor(count), 0);
  return { index: index.next(index.addWrap(1), advances), isLast: index.eq(count - 1).named(`${name}_is_last`) };
}

/** The address and the last row of the limb that a load or a store moves. */
function transferFields(instruction: Signal, { logRows }: Hardware): { address: Signal; lastRow: Signal } {
  return {
    address: instructionField(instruction, "scalar").low(ADDRESS_BITS),
    lastRow: instructionField(instruction, "lastRow").low(logRows),
  };
}

/** Brings limbs into the scratchpad, from the ports or the bus. It asks for later limbs while earlier ones arrive. */
export function loadUnit(hardware: Hardware) {
  const { logRows, beatsPerRow, portsPerPe } = hardware;
  const inputs = {
    start: 1,
    instructions: INSTRUCTIONS,
    beats: vector(portsPerPe, streamOf(BEAT_BITS)),
    bus: streamOf(rowShape(hardware)),
  };
  return module("load_unit", inputs, ({ start, instructions, beats, bus }) => {
    const limb = transferFields(instructions.data, hardware);
    const fromBus = instructionField(instructions.data, "op").eq(Op.bus).named("from_bus");
    const asked = new Stream("asked", instructions.fire.and(fromBus.not()), limb);
    const expected = { frame: instructionField(instructions.data, "out"), lastRow: limb.lastRow, fromBus };
    const noted = new Stream("noted", instructions.fire, expected);
    instructions.ready.drive(asked.ready.and(noted.ready));
    const pending = fifo("pending", noted, LOADS_IN_FLIGHT);

    const arriving = join("arriving", beats);
    const beat = wrappingCounter("beat", beatsPerRow, arriving.fire);
    const latest = arriving.data.flatMap((bits) => bits.split(MEMORY_WORD_BITS).map((word) => word.low(WORD_BITS)));
    const earlier = times(beatsPerRow - 1, (i) => {
      const fills = arriving.fire.and(beat.index.eq(i)).named(`fills${i}`);
      return latest.map((word, j) => register(`held${i}_${j}`, WORD_BITS).next(word, fills));
    });
    const { frame, lastRow, fromBus: isBus } = pending.data;
    const words = [...earlier.flat(), ...latest].map((word, lane) => mux(isBus, bus.data[lane], word));
    const row = register("row", logRows, 0);
    const present = pending.valid.and(mux(isBus, bus.valid, arriving.valid.and(beat.isLast)));
    const rows = new Stream("rows", present, { frame, row, words });
    arriving.ready.drive(all(pending.valid, isBus.not(), beat.isLast.not().or(rows.ready)));
    bus.ready.drive(all(pending.valid, isBus, rows.ready));
    const finishes = pending.take(rows.fire.and(row.eq(lastRow))).named("finishes");
    row.when([finishes, 0], [rows.fire, row.addWrap(1)]);
    const { bursts } = burstCutter(hardware)({ limbs: asked });
    return { bursts, rows, completed: completionCount(start, finishes) };
  });
}

/** Sends whole limbs out, to the ports or the bus. A store is complete once the memory has answered every burst. */
export function storeUnit(hardware: Hardware) {
  const { rows, beatsPerRow, portsPerPe } = hardware;
  const burstBeats = Math.min(BURST_BEATS, rows * beatsPerRow);
  const inputs = {
    start: 1,
    instructions: INSTRUCTIONS,
    words: rowShape(hardware),
    responses: vector(portsPerPe, streamOf({})),
  };
  return module("store_unit", inputs, ({ start, instructions, words, responses }) => {
    const state = stateMachine("state", ["idle", "reading", "draining"]);
    const begins = instructions.take(state.is("idle")).named("begins");
    const wantsBus = instructionField(instructions.data, "op").eq(Op.bus);
    const toBus = register("to_bus", 1, 0).next(wantsBus, begins);
    const frame = register("frame", FRAME_BITS).next(instructionField(instructions.data, "out"), begins);
    const asked = new Stream("asked", begins.and(wantsBus.not()), transferFields(instructions.data, hardware));

    const reads = wire("reads", 1);
    const leaves = wire("leaves", 1);
    const read = wrappingCounter("row", rows, reads);
    const hasRoom = occupancy("rows_out", STORE_ROWS, reads, leaves).lt(STORE_ROWS);
    const requests = new Stream("requests", state.is("reading").and(hasRoom), { frame, row: read.index });
    reads.drive(requests.fire);
    const queue = fifo("row", new Stream("fetched", delay(reads, READ_LATENCY), words), STORE_ROWS);
    leaves.drive(queue.fire);

    const bus = new Stream("bus", queue.valid.and(toBus), queue.data);
    const outgoing = new Stream("outgoing", queue.valid.and(toBus.not()), {});
    const beat = wrappingCounter("beat", beatsPerRow, outgoing.fire);
    const last = wrappingCounter("in_burst", burstBeats, outgoing.fire).isLast;
    queue.ready.drive(mux(toBus, bus.ready, outgoing.ready.and(beat.isLast)));
    const packed = chunks(queue.data, BEAT_WORDS).map((four) =>
      pack(four.map((word) => word.extend(MEMORY_WORD_BITS))),
    );
    const beats = fork("copy", outgoing, portsPerPe).map((copy, port) => {
      const portBeats = times(beatsPerRow, (i) => packed[i * portsPerPe + port]);
      return copy.map(`port${port}`, () => ({ bits: select(beat.index, portBeats), last }));
    });

    const answered = join("answered", responses).take(constant(1, 1));
    const burstsDone = wrappingCounter("bursts_done", (rows * beatsPerRow) / burstBeats, answered);
    const written = answered.and(burstsDone.isLast);
    const rowsSent = wrappingCounter("rows_sent", rows, bus.fire);
    const finishes = written.or(bus.fire.and(rowsSent.isLast)).named("finishes");
    state.transitions(
      ["idle", begins, "reading"],
      ["reading", reads.and(read.isLast), "draining"],
      ["draining", finishes, "idle"],
    );
    const { bursts } = burstCutter(hardware)({ limbs: asked });
    return { requests, bursts, beats, bus, completed: completionCount(start, finishes) };
  });
}
