/** A worker's state. Only the calling thread makes an idle worker busy, so at most one message ever waits for it. */
export const WorkerState = { absent: 0, starting: 1, idle: 2, busy: 3 } as const;

// Indices of 32-bit words. The heartbeat changes often, so it has a cache line to itself.
const OPEN_BATCH = 0;
const EPOCH = 1;
const SLEEPERS = 2;
export const HEARTBEAT = 16;
const WORKER_STATES = 32;
/** Some tens of microseconds: about one small task, and about the cost of a sleep. */
const SPINS = 20_000;

/** The memory through which the calling thread and its workers coordinate, for as long as they live. */
export class ControlBlock {
  readonly shared: Int32Array;

  constructor(shared: Int32Array) {
    this.shared = shared;
  }

  static create(workers: number): ControlBlock {
    return new ControlBlock(new Int32Array(new SharedArrayBuffer(4 * (WORKER_STATES + workers))));
  }

  /** The id of the batch whose tasks workers may claim, or 0. Setting it notifies them. */
  get openBatch(): number {
    return Atomics.load(this.shared, OPEN_BATCH);
  }

  set openBatch(id: number) {
    Atomics.store(this.shared, OPEN_BATCH, id);
    this.notify();
  }

  /** How many notifications there have been. Read it before looking for work, and pass it to `wait`. */
  get epoch(): number {
    return Atomics.load(this.shared, EPOCH);
  }

  /** Wakes every thread that is in `wait`. */
  notify(): void {
    Atomics.add(this.shared, EPOCH, 1);
    if (Atomics.load(this.shared, SLEEPERS) > 0) Atomics.notify(this.shared, EPOCH);
  }

  /** Waits for a notification later than `epoch`. Returns false if none came in time. */
  wait(epoch: number, milliseconds: number): boolean {
    for (let i = 0; i < SPINS; i++) {
      if (this.epoch !== epoch) return true;
    }
    Atomics.add(this.shared, SLEEPERS, 1);
    const outcome = Atomics.wait(this.shared, EPOCH, epoch, milliseconds);
    Atomics.sub(this.shared, SLEEPERS, 1);
    return outcome !== "timed-out";
  }

  /** A count that rises while any worker is getting on with a task. */
  get heartbeat(): number {
    return Atomics.load(this.shared, HEARTBEAT);
  }

  beat(): void {
    Atomics.add(this.shared, HEARTBEAT, 1);
  }

  /** Changes a worker's state if it is `from`, and returns whether it was. */
  changeState(worker: number, from: number, to: number): boolean {
    const at = WORKER_STATES + worker;
    // A load costs less than an exchange that fails.
    if (Atomics.load(this.shared, at) !== from) return false;
    return Atomics.compareExchange(this.shared, at, from, to) === from;
  }
}
