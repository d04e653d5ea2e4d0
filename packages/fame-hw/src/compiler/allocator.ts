import { range } from "@fame/ckks/internal";
import { pipelineTiming } from "../design/pe.ts";
import { BANKS, type Hardware } from "../spec/configuration.ts";
import { Op } from "../spec/isa.ts";
import type { Assembler } from "./assembler.ts";
import type { Sequence } from "./assignment.ts";
import { bytesMoved, rowsOf } from "./layout.ts";
import { MemoryMap, zeroByRole } from "./memory-map.ts";
import { NEVER, NextUses } from "./next-uses.ts";
import { type Frame, type Pass, PeAssembler } from "./pe-assembler.ts";
import { Column, NONE, StepKind, type Trace, VALUE_COLUMNS, type ValueId } from "./trace.ts";

/** How many of a value's coming reads are checked for an operand in the same bank. */
const READS_AHEAD = 4;
/** The cost, in transfers, of evicting a value that is needed at once, and the further cost of storing it first. */
const EVICTION_COST = 3;
const STORE_COST = 0.2;
/** The distance to a value's next use at which those costs halve, in steps for each frame of the scratchpad. */
const HORIZON = 0.15;
/** The share of a delay to the load unit that later loads are expected to suffer. */
const LOAD_DELAY_COST = 0.6;
/**
 * The cost of each cycle that a result's frame has been free. Frames that have long been free are better for prefetch.
 */
const IDLE_COST = 0.01;

/**
 * The order in which operands get their banks. a is first and so never copied, as it may be a residue of another prime.
 */
const OPERANDS = [Column.a, Column.c, Column.b];
const PLAIN_PASS = { op: Op.multiplyAdd, galois: 1, swap: 0, shift: 0, scalar: 0n, addend: 0n };

/**
 * Walks the sequence once, and gives every value a frame while it is needed.
 *
 * A frame can cost cycles in three ways: by evicting a value that is needed soon, by sharing a bank with another
 * operand, or by making the ALUs wait for a load. A load starts as soon as its frame is free, so loading into one that
 * has long been free is the prefetch.
 */
export class Allocator {
  readonly memory: MemoryMap;
  /** The bytes loaded, by role. */
  readonly loaded = zeroByRole();
  readonly #trace: Trace;
  readonly #hardware: Hardware;
  readonly #sequence: Sequence;
  readonly #nextUses: NextUses;
  readonly #assemblers: PeAssembler[];
  /** For each PE, the frame of each value that it holds. */
  readonly #framesByValue: Map<ValueId, Frame>[];
  readonly #outputs: Set<ValueId>;
  readonly #conflictCosts = new Float64Array(BANKS);
  #lastReceiver: { unit: number; count: number } = { unit: 0, count: 0 };
  #position = 0;
  #pe = 0;

  constructor(trace: Trace, sequence: Sequence, hardware: Hardware) {
    const timing = pipelineTiming(hardware);
    this.#trace = trace;
    this.#hardware = hardware;
    this.#sequence = sequence;
    this.#nextUses = new NextUses(trace, sequence, hardware.pes);
    this.#assemblers = range(0, hardware.pes).map((pe) => new PeAssembler(pe, hardware, timing));
    this.#framesByValue = this.#assemblers.map(() => new Map());
    this.#outputs = new Set(trace.outputs);
    const transferUnits = this.#assemblers.flatMap(({ load, store }) => [load, store]);
    this.memory = new MemoryMap(trace, hardware, transferUnits);
  }

  /** The instructions of every unit. */
  run(): Uint32Array[] {
    const { pes } = this.#sequence;
    for (this.#position = 0; this.#position < pes.length; this.#position++) {
      this.#pe = pes[this.#position];
      this.#compileStep();
    }
    for (const output of this.#outputs) this.memory.addressOf(output);
    const units = this.#assemblers.flatMap(({ compute, load, store }): Assembler[] => [compute, load, store]);
    return units.map((unit) => unit.finish());
  }

  #compileStep(): void {
    const nextUses = this.#nextUses;
    const position = this.#position;
    const assembler = this.#assemblers[this.#pe];
    const { ring, scalars } = this.#trace;
    assembler.setModulus(ring.primes[nextUses.get(position, Column.prime)]);
    const operands = this.#gatherOperands();
    const a = operands[Column.a];
    const b = operands[Column.b];
    const c = operands[Column.c];
    const result = nextUses.get(position, Column.out);
    const kind = nextUses.get(position, Column.kind);
    const galois = nextUses.get(position, Column.galois);
    const shift = b ? this.#trace.shiftOf(b.value) : 0;
    for (const frame of operands) if (frame) this.#retireOperand(frame);

    // A result may replace an operand only if each row is read at the tick that writes it.
    const spared = [galois === 1 ? undefined : a, shift === 0 ? undefined : b];
    // The later passes of an NTT read the result together with the twiddles, so those need different banks.
    const twiddleBank = b && kind !== StepKind.multiplyAdd ? 1 << b.bank : 0;
    const out = this.#claimFrame(result, twiddleBank, undefined, spared);
    if (kind === StepKind.multiplyAdd) {
      const scalar = scalars[nextUses.get(position, Column.scalar)];
      const addend = scalars[nextUses.get(position, Column.addend)];
      assembler.addPass({ op: Op.multiplyAdd, out, a, b, c, galois, swap: 0, shift, scalar, addend });
    } else {
      for (const pass of this.#nttPasses(kind, out, a, b)) assembler.addPass(pass);
    }

    out.nextRead = nextUses.nextRead(position, result);
    if (this.#outputs.has(result)) assembler.addStore(out, this.memory.prepareStore(result, assembler.store));
    if (nextUses.readsLeft[result] === 0) this.#vacate(this.#pe, out);
  }

  /**
   * The log N passes of an NTT. The pass for index bit s needs that bit at place 0, with the lower bits one place up.
   * One swap leads from each such order to the next.
   */
  #nttPasses(kind: number, out: Frame, a: Frame | undefined, b: Frame | undefined): Pass[] {
    const { logN } = this.#hardware;
    return range(0, logN).map((stage) => {
      const isForward = kind === StepKind.forward;
      const bit = isForward ? logN - 1 - stage : stage;
      return {
        op: isForward ? Op.forward : Op.inverse,
        out,
        a: stage === 0 ? a : out,
        b,
        c: undefined,
        galois: 1,
        swap: isForward ? (bit + 1) % logN : bit,
        shift: bit + 1,
        scalar: 0n,
        addend: 0n,
      };
    });
  }

  /** Brings the step's operands into three different banks. Returns their frames by column. */
  #gatherOperands(): (Frame | undefined)[] {
    const held = this.#framesByValue[this.#pe];
    const frames: (Frame | undefined)[] = [undefined, undefined, undefined, undefined];
    let takenBanks = 0;
    for (const column of OPERANDS) {
      const frame = held.get(this.#nextUses.get(this.#position, column));
      if (!frame || takenBanks & (1 << frame.bank)) continue;
      frames[column] = frame;
      takenBanks |= 1 << frame.bank;
    }
    for (const column of OPERANDS) {
      const value = this.#nextUses.get(this.#position, column);
      if (value === NONE || frames[column]) continue;
      const clashing = held.get(value);
      const frame = clashing ? this.#copyToOtherBank(clashing, takenBanks) : this.#fetchValue(value, takenBanks);
      frames[column] = frame;
      takenBanks |= 1 << frame.bank;
    }
    return frames;
  }

  #copyToOtherBank(from: Frame, takenBanks: number): Frame {
    const { value } = from;
    this.#vacate(this.#pe, from);
    const out = this.#claimFrame(value, takenBanks);
    this.#assemblers[this.#pe].addPass({ ...PLAIN_PASS, out, c: from });
    return out;
  }

  #fetchValue(value: ValueId, takenBanks: number): Frame {
    const hardware = this.#hardware;
    const assembler = this.#assemblers[this.#pe];
    const rows = rowsOf(hardware, this.#trace.shiftOf(value));
    if (this.memory.holds(value)) {
      const frame = this.#claimFrame(value, takenBanks, rows * hardware.beatsPerRow);
      assembler.addLoad(frame, rows, this.memory.prepareLoad(value, assembler.load));
      this.loaded[this.#trace.roleOf(value)] += bytesMoved(hardware, rows);
      return frame;
    }
    return this.#receiveOnBus(value, takenBanks, rows);
  }

  /** Brings a value from the PE that holds it. The bus has no arbiter, so both ends wait for the transfer before. */
  #receiveOnBus(value: ValueId, takenBanks: number, rows: number): Frame {
    const assembler = this.#assemblers[this.#pe];
    const from = this.#framesByValue.findIndex((held) => held.has(value));
    const sender = this.#assemblers[from];
    const source = this.#framesByValue[from].get(value) as Frame;
    const frame = this.#claimFrame(value, takenBanks, rows);
    for (const unit of [sender.store, assembler.load]) unit.waitFor(this.#lastReceiver.unit, this.#lastReceiver.count);
    sender.addStore(source, undefined);
    assembler.addLoad(frame, rows, undefined, sender.storeClock - rows);
    this.#lastReceiver = { unit: assembler.load.unit, count: assembler.load.completions };
    if (source.nextRead === NEVER) this.#vacate(from, source);
    return frame;
  }

  /** Counts one read of an operand, and frees its frames and its memory once they are no longer needed. */
  #retireOperand(frame: Frame): void {
    const { value } = frame;
    frame.nextRead = this.#nextUses.nextRead(this.#position, value);
    this.#nextUses.readsLeft[value]--;
    if (this.#nextUses.readsLeft[value] === 0) {
      for (const [pe, held] of this.#framesByValue.entries()) {
        const copy = held.get(value);
        if (copy) this.#vacate(pe, copy);
      }
      if (!this.#outputs.has(value)) this.memory.release(value);
    } else if (frame.nextRead === NEVER && !this.#isOnlyCopy(value)) this.#vacate(this.#pe, frame);
  }

  #vacate(pe: number, frame: Frame): void {
    this.#framesByValue[pe].delete(frame.value);
    frame.value = NONE;
  }

  #isOnlyCopy(value: ValueId): boolean {
    if (this.memory.holds(value)) return false;
    for (let pe = 0; pe < this.#framesByValue.length; pe++)
      if (pe !== this.#pe && this.#framesByValue[pe].has(value)) return false;
    return true;
  }

  /**
   * For each bank, the cycles of copying that the value would cost there, by sharing it with an operand of a coming
   * step.
   */
  #weighConflicts(value: ValueId): Float64Array {
    const nextUses = this.#nextUses;
    const held = this.#framesByValue[this.#pe];
    const costs = this.#conflictCosts.fill(0);
    let position = this.#position;
    for (let ahead = 0; ahead < READS_AHEAD; ahead++) {
      position = nextUses.nextRead(position, value);
      if (position === NEVER) break;
      for (let column = Column.a as number; column < VALUE_COLUMNS; column++) {
        const other = held.get(nextUses.get(position, column));
        if (!other) continue;
        const copyCycles = this.#hardware.rows * (1 - ahead / READS_AHEAD / 2);
        costs[other.bank] = Math.max(costs[other.bank], copyCycles);
      }
    }
    return costs;
  }

  /**
   * A frame for the value, emptied of what it held. `takenBanks` has a bit for each bank to keep out of. `loadCycles`
   * is the length of the load that will fill the frame, and is absent for a result.
   */
  #claimFrame(
    value: ValueId,
    takenBanks: number,
    loadCycles?: number,
    spared: readonly (Frame | undefined)[] = [],
  ): Frame {
    const assembler = this.#assemblers[this.#pe];
    const frame = this.#chooseFrame(value, takenBanks, loadCycles, spared);
    if (frame.value !== NONE && this.#isOnlyCopy(frame.value))
      assembler.addStore(frame, this.memory.prepareStore(frame.value, assembler.store));
    this.#vacate(this.#pe, frame);
    frame.value = value;
    frame.nextRead = this.#position;
    this.#framesByValue[this.#pe].set(value, frame);
    return frame;
  }

  /** The frame that is expected to cost the fewest cycles, in evictions, bank conflicts and waits. */
  #chooseFrame(
    value: ValueId,
    takenBanks: number,
    loadCycles: number | undefined,
    spared: readonly (Frame | undefined)[],
  ): Frame {
    const assembler = this.#assemblers[this.#pe];
    const { frames, computeClock, loadClock } = assembler;
    const transferCycles = this.#hardware.rows * this.#hardware.beatsPerRow;
    const conflicts = this.#weighConflicts(value);
    let best = frames[0];
    let leastCost = Number.POSITIVE_INFINITY;
    for (const frame of frames) {
      if (takenBanks & (1 << frame.bank) || frame === spared[0] || frame === spared[1]) continue;
      let cost = conflicts[frame.bank];
      let freeAt = frame.freeAt;
      if (frame.value !== NONE) {
        const distance =
          frame.nextRead === NEVER ? frames.length : this.#nextUses.distance(this.#position, frame.nextRead);
        const urgency = 1 / (1 + distance / (HORIZON * frames.length));
        cost += (EVICTION_COST * transferCycles * urgency) / (1 << this.#trace.shiftOf(frame.value));
        if (cost >= leastCost) continue;
        if (this.#isOnlyCopy(frame.value)) {
          cost += STORE_COST * transferCycles * urgency;
          freeAt = Math.max(freeAt, assembler.storeEnd(frame, transferCycles));
        }
      }
      if (loadCycles === undefined) {
        const idle = Math.min(computeClock - freeAt, 8 * transferCycles);
        cost += Math.max(0, -idle - assembler.drainCycles) + IDLE_COST * Math.max(0, idle);
      } else {
        const end = assembler.loadEnd(frame.bank, freeAt, loadCycles);
        cost += Math.max(0, end - computeClock) + LOAD_DELAY_COST * (end - loadClock - loadCycles);
      }
      if (cost < leastCost) {
        best = frame;
        leastCost = cost;
      }
    }
    return best;
  }
}
