import type { Ring } from "../arithmetic/ring.ts";
import { currentBackend } from "../backends/select.ts";
import type { Backend, Machine } from "../kernel/backend.ts";
import { type CommandBuffer, TASK_WORDS } from "../kernel/commands.ts";
import type { Limb } from "../kernel/limb.ts";
import { type MaybeLimb, Recorder } from "../kernel/recorder.ts";
import { Running } from "./running.ts";

const SMALLEST_PART = 64;

const machines = new WeakMap<Ring, WeakMap<Backend, Machine>>();
let lastId = 0;

function machineFor(ring: Ring, backend: Backend): Machine {
  const opened = machines.get(ring) ?? new WeakMap<Backend, Machine>();
  const machine = opened.get(backend) ?? backend.open(ring);
  machines.set(ring, opened.set(backend, machine));
  return machine;
}

/** A growing list of 32-bit words. */
class Words {
  data = new Uint32Array(1024);
  length = 0;

  /** Appends `count` words, to be filled in, and returns the index of the first. */
  extend(count: number): number {
    if (this.length + count > this.data.length) {
      const grown = new Uint32Array(2 * (this.length + count));
      grown.set(this.data);
      this.data = grown;
    }
    this.length += count;
    return this.length - count;
  }

  /** Returns the words, and starts again. */
  take(): Uint32Array {
    const words = this.data.slice(0, this.length);
    this.length = 0;
    return words;
  }
}

/**
 * Kernel calls that are recorded now and run later, on as many threads as the back end has.
 *
 * Within a stream the result is that of running the tasks in order: each waits for the earlier ones that write what it
 * reads, or that use what it writes. Streams must not write anything that another stream uses.
 */
export class Batch {
  readonly ring: Ring;
  readonly backend: Backend;
  readonly #recorder: Recorder;
  readonly #code = new Words();
  readonly #tasks = new Words();
  readonly #reads: Limb[] = [];
  readonly #writes: Limb[] = [];
  #starts: number[] = [0];
  #slabs: BigUint64Array[] = [];
  #scratchWords = 0;
  #id = ++lastId;
  #stream = ++lastId;

  constructor(ring: Ring, backend: Backend = currentBackend()) {
    this.ring = ring;
    this.backend = backend;
    this.#recorder = new Recorder(
      {
        command: (opcode, prime, args, out, rest) => this.#command(opcode, prime, args, out, rest),
        needScratch: (words) => {
          this.#scratchWords = Math.max(this.#scratchWords, words);
        },
      },
      ring.n,
    );
  }

  /**
   * Records commands that one thread runs in order. Word-by-word commands on whole limbs may be cut into `parts`
   * ranges, a power of two, that run side by side.
   */
  task(record: (kernels: Recorder) => void, parts = 1): void {
    const first = this.#code.length;
    record(this.#recorder);
    const count = Math.min(parts, this.ring.n / SMALLEST_PART);
    let needs = 0;
    for (const limb of this.#reads) if (limb.stream === this.#stream) needs = Math.max(needs, limb.readableAfter);
    for (const limb of this.#writes) if (limb.stream === this.#stream) needs = Math.max(needs, limb.writableAfter);
    for (let part = 0; part < count; part++) {
      const at = this.#tasks.extend(TASK_WORDS);
      const tasks = this.#tasks.data;
      tasks[at] = first;
      tasks[at + 1] = this.#code.length;
      tasks[at + 2] = needs;
      tasks[at + 3] = part;
      tasks[at + 4] = count;
    }
    const done = this.#tasks.length / TASK_WORDS - this.#starts[this.#starts.length - 1];
    for (const limb of this.#reads) {
      if (limb.stream !== this.#stream) limb.readableAfter = 0;
      limb.stream = this.#stream;
      limb.writableAfter = done;
    }
    for (const limb of this.#writes) {
      limb.stream = this.#stream;
      limb.readableAfter = limb.writableAfter = done;
    }
    this.#reads.length = this.#writes.length = 0;
  }

  /** The private scratch that each thread needs for the tasks recorded so far. */
  get scratchBytes(): number {
    return 8 * this.#scratchWords;
  }

  /** Later tasks form a new stream. */
  endStream(): void {
    const end = this.#tasks.length / TASK_WORDS;
    if (end > this.#starts[this.#starts.length - 1]) this.#starts.push(end);
    this.#stream = ++lastId;
  }

  /** Runs what was recorded, and leaves the batch empty. */
  run(): void {
    const commands = this.#take();
    if (commands.tasks.length > 0) machineFor(this.ring, this.backend).run(commands, Number.POSITIVE_INFINITY);
  }

  /** As `run`, letting the event loop turn as it goes. `between` gets the share of tasks done, and may throw to stop. */
  runInSlices(between?: (done: number) => void): Promise<void> {
    return this.start().finish(between);
  }

  /** Hands what was recorded to the other threads, if the back end can, so that the next batch is recorded meanwhile. */
  start(): Running {
    return new Running(machineFor(this.ring, this.backend), this.#take(), this.backend.threads > 1);
  }

  #take(): CommandBuffer {
    this.endStream();
    const commands: CommandBuffer = {
      code: this.#code.take(),
      tasks: this.#tasks.take(),
      starts: Uint32Array.from(this.#starts),
      progress: new Uint32Array(this.#starts.length - 1),
      slabs: this.#slabs,
      scratchWords: this.#scratchWords,
    };
    this.#starts = [0];
    this.#slabs = [];
    this.#id = ++lastId;
    return commands;
  }

  #command(
    opcode: number,
    prime: number,
    args: readonly number[],
    out: readonly Limb[],
    rest: readonly MaybeLimb[],
  ): void {
    const operands = out.length + rest.length;
    let at = this.#code.extend(4 + args.length + 3 * operands);
    const code = this.#code.data;
    code[at++] = opcode;
    code[at++] = prime;
    code[at++] = args.length;
    code[at++] = operands;
    for (const arg of args) code[at++] = arg;
    for (let i = 0; i < operands; i++, at += 3) {
      const limb = i < out.length ? out[i] : rest[i - out.length];
      const slab = limb?.slab;
      if (slab) {
        if (slab.batch !== this.#id) {
          slab.batch = this.#id;
          slab.index = this.#slabs.push(slab.words);
        }
        (i < out.length ? this.#writes : this.#reads).push(limb);
      }
      code[at] = slab ? slab.index : 0;
      code[at + 1] = limb ? limb.offset : 0;
      code[at + 2] = limb ? limb.length : 0;
    }
  }
}
