import type { Ring } from "../arithmetic/ring.ts";
import { currentBackend } from "../backends/select.ts";
import type { Backend, KernelRunner } from "../kernel/backend.ts";
import {
  type CommandBuffer,
  HEADER_WORDS,
  OPERAND_WORDS,
  SCRATCH_SLAB,
  SHORTEST_LIMB,
  TASK_WORDS,
  TaskField,
} from "../kernel/commands.ts";
import type { Limb, Slab } from "../kernel/limb.ts";
import { type MaybeLimb, Recorder } from "../kernel/recorder.ts";
import { Running } from "./running.ts";
import { Uint32List } from "./uint32-list.ts";

const runners = new WeakMap<Ring, WeakMap<Backend, KernelRunner>>();
let lastId = 0;

/** A number that no batch or stream has had. */
function newId(): number {
  lastId++;
  return lastId;
}

/** The back end's runner for a ring, opened once, since it holds the ring's tables. */
function runnerFor(ring: Ring, backend: Backend): KernelRunner {
  const byBackend = runners.get(ring) ?? new WeakMap<Backend, KernelRunner>();
  const runner = byBackend.get(backend) ?? backend.open(ring);
  byBackend.set(backend, runner);
  runners.set(ring, byBackend);
  return runner;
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
  readonly #code = new Uint32List();
  readonly #tasks = new Uint32List();
  /** What the task that is being recorded reads and writes. */
  readonly #reads: Limb[] = [];
  readonly #writes: Limb[] = [];
  #starts: number[] = [0];
  #slabs: BigUint64Array[] = [];
  #scratchWords = 0;
  #id = newId();
  #streamId = newId();

  constructor(ring: Ring, backend: Backend = currentBackend()) {
    this.ring = ring;
    this.backend = backend;
    this.#recorder = new Recorder(
      {
        command: (opcode, prime, args, out, inputs) => this.#appendCommand(opcode, prime, args, out, inputs),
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
    const partCount = Math.min(parts, this.ring.n / SHORTEST_LIMB);
    const waitsFor = this.#countTasksToWaitFor();
    for (let part = 0; part < partCount; part++) {
      const at = this.#tasks.extend(TASK_WORDS);
      const tasks = this.#tasks.data;
      tasks[at + TaskField.first] = first;
      tasks[at + TaskField.end] = this.#code.length;
      tasks[at + TaskField.waitsFor] = waitsFor;
      tasks[at + TaskField.part] = part;
      tasks[at + TaskField.parts] = partCount;
    }
    this.#markLimbsUsed();
  }

  /** The private scratch that each thread needs for the tasks recorded so far. */
  get scratchBytes(): number {
    return 8 * this.#scratchWords;
  }

  /** Ends the current stream. Later tasks form a new one. */
  endStream(): void {
    const end = this.#tasks.length / TASK_WORDS;
    if (end > this.#starts[this.#starts.length - 1]) this.#starts.push(end);
    this.#streamId = newId();
  }

  /** Runs what was recorded, and leaves the batch empty. */
  run(): void {
    const commands = this.#takeCommands();
    if (commands.tasks.length > 0) runnerFor(this.ring, this.backend).run(commands, Number.POSITIVE_INFINITY);
  }

  /**
   * As `run`, letting the event loop turn as it goes. `between` gets the share of tasks done, and may throw to stop.
   */
  runInSlices(between?: (done: number) => void): Promise<void> {
    return this.start().finish(between);
  }

  /**
   * Hands what was recorded to the other threads, if the back end can, so that the next batch is recorded meanwhile.
   */
  start(): Running {
    const runner = runnerFor(this.ring, this.backend);
    return new Running(runner, this.#takeCommands(), this.backend.threads > 1);
  }

  /** How many of the stream's tasks must finish before the one that is being recorded may start. */
  #countTasksToWaitFor(): number {
    let count = 0;
    for (const limb of this.#reads) {
      if (limb.streamId === this.#streamId) count = Math.max(count, limb.readableAfter);
    }
    for (const limb of this.#writes) {
      if (limb.streamId === this.#streamId) count = Math.max(count, limb.writableAfter);
    }
    return count;
  }

  /** Notes on each limb of the task just recorded that later tasks must wait for it, and empties the two lists. */
  #markLimbsUsed(): void {
    const tasksInStream = this.#tasks.length / TASK_WORDS - this.#starts[this.#starts.length - 1];
    for (const limb of this.#reads) {
      if (limb.streamId !== this.#streamId) limb.readableAfter = 0;
      limb.streamId = this.#streamId;
      limb.writableAfter = tasksInStream;
    }
    for (const limb of this.#writes) {
      limb.streamId = this.#streamId;
      limb.readableAfter = tasksInStream;
      limb.writableAfter = tasksInStream;
    }
    this.#reads.length = 0;
    this.#writes.length = 0;
  }

  /** Returns what was recorded, and leaves the batch empty. */
  #takeCommands(): CommandBuffer {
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
    this.#id = newId();
    return commands;
  }

  #appendCommand(
    opcode: number,
    prime: number,
    args: readonly number[],
    out: readonly Limb[],
    inputs: readonly MaybeLimb[],
  ): void {
    const operandCount = out.length + inputs.length;
    const start = this.#code.extend(HEADER_WORDS + args.length + OPERAND_WORDS * operandCount);
    const code = this.#code.data;
    code[start] = opcode;
    code[start + 1] = prime;
    code[start + 2] = args.length;
    code[start + 3] = operandCount;
    let at = start + HEADER_WORDS;
    for (const arg of args) {
      code[at] = arg;
      at++;
    }
    for (let i = 0; i < operandCount; i++) {
      const isOutput = i < out.length;
      const limb = isOutput ? out[i] : inputs[i - out.length];
      const slab = limb?.slab;
      if (slab) {
        if (slab.batchId !== this.#id) this.#addSlab(slab);
        const uses = isOutput ? this.#writes : this.#reads;
        uses.push(limb);
      }
      code[at] = slab ? slab.index : SCRATCH_SLAB;
      code[at + 1] = limb ? limb.offset : 0;
      code[at + 2] = limb ? limb.length : 0;
      at += OPERAND_WORDS;
    }
  }

  /** Gives a slab its number in this batch's commands. The numbers start at 1, after the scratch. */
  #addSlab(slab: Slab): void {
    this.#slabs.push(slab.words);
    slab.batchId = this.#id;
    slab.index = this.#slabs.length;
  }
}
