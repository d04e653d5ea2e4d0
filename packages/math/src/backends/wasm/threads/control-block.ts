/** A worker's state. Only the caller takes it out of `idle` for work, so at most one message ever waits for it. */
export const WorkerState = { absent: 0, starting: 1, idle: 2, busy: 3 } as const;

const OPEN_JOB = 0;
const SIGNAL = 1;
const SLEEPERS = 2;
export const PULSE = 16;
const STATES = 32;
/** Some tens of microseconds: about one small task, and about the cost of a sleep. */
const SPINS = 20_000;

/** The words that the calling thread and its workers share for as long as they live. */
export class Board {
  readonly words: Int32Array;

  constructor(words: Int32Array) {
    this.words = words;
  }

  static create(workers: number): Board {
    return new Board(new Int32Array(new SharedArrayBuffer(4 * (STATES + workers))));
  }

  /** The job whose tasks workers may claim, or 0. */
  get openJob(): number {
    return Atomics.load(this.words, OPEN_JOB);
  }

  set openJob(id: number) {
    Atomics.store(this.words, OPEN_JOB, id);
    this.announce();
  }

  /** Changes at every announcement. Read it before looking for work, and pass it to `wait`. */
  get signal(): number {
    return Atomics.load(this.words, SIGNAL);
  }

  announce(): void {
    Atomics.add(this.words, SIGNAL, 1);
    if (Atomics.load(this.words, SLEEPERS) > 0) Atomics.notify(this.words, SIGNAL);
  }

  /** Returns false if nothing was announced in time. */
  wait(signal: number, milliseconds: number): boolean {
    for (let i = 0; i < SPINS; i++) if (this.signal !== signal) return true;
    Atomics.add(this.words, SLEEPERS, 1);
    const outcome = Atomics.wait(this.words, SIGNAL, signal, milliseconds);
    Atomics.sub(this.words, SLEEPERS, 1);
    return outcome !== "timed-out";
  }

  /** Changes while any worker is getting on with a task. */
  get pulse(): number {
    return Atomics.load(this.words, PULSE);
  }

  beat(): void {
    Atomics.add(this.words, PULSE, 1);
  }

  /** Changes a worker's state if it is `from`, and says whether it was. */
  move(worker: number, from: number, to: number): boolean {
    const at = STATES + worker;
    return Atomics.load(this.words, at) === from && Atomics.compareExchange(this.words, at, from, to) === from;
  }
}
