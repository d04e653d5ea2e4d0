import {
  all,
  any,
  bitsFor,
  constant,
  fifo,
  firstOf,
  module,
  register,
  type Signal,
  Stream,
  select,
  stateMachine,
  streamOf,
  vector,
} from "../dsl/index.ts";
import { BURST_BEATS, BURST_BYTES, type Hardware } from "../spec/configuration.ts";
import { ADDRESS_BITS, COUNT_BITS, FIELDS, INSTRUCTION_BITS, Op, PAGE_INSTRUCTIONS, UNITS } from "../spec/isa.ts";
import { times } from "./lists.ts";

const QUEUE_DEPTH = 2 * PAGE_INSTRUCTIONS;

export const INSTRUCTIONS = streamOf(INSTRUCTION_BITS);

/** The bits of one field of an instruction. */
export function instructionField(instruction: Signal, name: keyof typeof FIELDS): Signal {
  const { low, width } = FIELDS[name];
  return instruction.slice(low, low + width);
}

/** A counter of the items that have entered a queue and not yet left. */
export function occupancy(name: string, most: number, enters: Signal, leaves: Signal): Signal {
  const count = register(name, bitsFor(most + 1), 0);
  return count.when([enters.and(leaves.not()), count.addWrap(1)], [leaves.and(enters.not()), count.subWrap(1)]);
}

/** A counter of the passes or transfers that a unit has completed since `start`. */
export function completionCount(start: Signal, completes: Signal): Signal {
  const count = register("completions", COUNT_BITS, 0);
  return count.when([start, 0], [completes, count.addWrap(1)]);
}

/** Keeps the queues of a PE's three units filled, a page at a time, until each stream's halt. */
export function fetcher({ pes }: Hardware) {
  return module("fetcher", { start: 1, entry: ADDRESS_BITS, beats: INSTRUCTIONS }, ({ start, entry, beats }) => {
    const state = stateMachine("state", ["idle", "asking", "receiving"]);
    const chosen = register("chosen", bitsFor(UNITS), 0);
    const beat = register("beat", bitsFor(PAGE_INSTRUCTIONS), 0);
    const arrives = beats.take(state.is("receiving")).named("arrives");
    const pageEnds = arrives.and(beat.eq(PAGE_INSTRUCTIONS - 1)).named("page_ends");
    const halts = instructionField(beats.data, "op").eq(Op.halt).named("halts");
    beat.next(beat.addWrap(1), arrives);

    const units = times(UNITS, (unit) => {
      const open = register(`open${unit}`, 1, 0);
      const page = register(`page${unit}`, ADDRESS_BITS);
      const isChosen = chosen.eq(unit);
      const incoming = new Stream(`incoming${unit}`, all(arrives, isChosen, open), beats.data);
      const queue = fifo("instruction", incoming, QUEUE_DEPTH);
      open.when([start, 1], [incoming.valid.and(halts), 0]);
      page.when(
        [start, entry.addWrap(unit * BURST_BYTES)],
        [pageEnds.and(isChosen), page.addWrap(pes * UNITS * BURST_BYTES)],
      );
      const queued = occupancy(`queued${unit}`, QUEUE_DEPTH, incoming.valid, queue.fire);
      const hasRoomForPage = queued.lt(QUEUE_DEPTH - PAGE_INSTRUCTIONS + 1);
      return { queue, page, needsPage: open.and(hasRoomForPage).named(`needs_page${unit}`) };
    });

    const firstInNeed = firstOf(
      units.map(({ needsPage }, unit) => [needsPage, unit]),
      constant(0, chosen.width),
    );
    chosen.next(firstInNeed, state.is("idle"));
    const address = select(
      chosen,
      units.map(({ page }) => page),
    );
    const lastBeat = constant(PAGE_INSTRUCTIONS - 1, bitsFor(BURST_BEATS));
    const bursts = new Stream("bursts", state.is("asking"), { address, lastBeat });
    state.transitions(
      ["idle", any(...units.map(({ needsPage }) => needsPage)), "asking"],
      ["asking", bursts.fire, "receiving"],
      ["receiving", pageEnds, "idle"],
    );
    return { bursts, queues: units.map(({ queue }) => queue), idle: state.is("idle") };
  });
}

/** Holds each instruction until the counts that it waits for are reached. Waits and halts end here. */
export function interlock({ pes }: Hardware) {
  const inputs = { start: 1, queue: INSTRUCTIONS, counts: vector(pes * UNITS, COUNT_BITS) };
  return module("interlock", inputs, ({ start, queue, counts }) => {
    const reached = (which: "first" | "second"): Signal =>
      select(instructionField(queue.data, `${which}Unit`), counts)
        .ge(instructionField(queue.data, `${which}Count`))
        .named(`${which}_reached`);
    const clear = all(queue.valid, reached("first"), reached("second")).named("clear");
    const op = instructionField(queue.data, "op");
    const endsHere = op.eq(Op.halt).or(op.eq(Op.wait)).named("ends_here");
    const released = new Stream("released", clear.and(endsHere.not()), queue.data);
    queue.ready.drive(clear.and(endsHere.or(released.ready)));
    const halted = register("stopped", 1, 1);
    halted.when([start, 0], [clear.and(op.eq(Op.halt)), 1]);
    return { released, halted };
  });
}
