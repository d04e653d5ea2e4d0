/** Past spans are dropped in batches of at least this many bounds, since that copies the rest. */
const KEPT_PAST_BOUNDS = 1024;

/** The spans of cycles in which the ALUs use one port of one bank. */
export class BankPort {
  /** The start and the end of each span in turn. A flat list, since a program has millions. */
  #spanBounds: number[] = [];
  /** Where the first span that has not ended starts, in that list. */
  #head = 0;

  occupy(from: number, until: number): void {
    const bounds = this.#spanBounds;
    const extendsLastSpan = bounds.length > this.#head && bounds[bounds.length - 1] >= from;
    if (extendsLastSpan) bounds[bounds.length - 1] = until;
    else bounds.push(from, until);
  }

  /** The first free cycle from `time` on. Times must not go back. */
  nextFree(time: number): number {
    this.#dropPastSpans();
    const bounds = this.#spanBounds;
    while (this.#head < bounds.length && bounds[this.#head + 1] <= time) this.#head += 2;
    return this.#head < bounds.length && bounds[this.#head] <= time ? bounds[this.#head + 1] : time;
  }

  /** The next busy cycle after a free one, as far as is known. */
  get nextBusy(): number {
    return this.#head < this.#spanBounds.length ? this.#spanBounds[this.#head] : Number.POSITIVE_INFINITY;
  }

  #dropPastSpans(): void {
    if (this.#head <= KEPT_PAST_BOUNDS || 2 * this.#head <= this.#spanBounds.length) return;
    this.#spanBounds = this.#spanBounds.slice(this.#head);
    this.#head = 0;
  }
}

/** The memory's side of a PE's FIFOs, in one direction. */
export class MemoryChannel {
  /** Beats for each core cycle. */
  readonly rate: number;
  /** How many cycles' worth of beats the FIFO can absorb. */
  readonly slack: number;
  /** When the memory can next supply a beat, or make room for one. */
  clock = 0;

  constructor(rate: number, fifoBeats: number) {
    this.rate = rate;
    this.slack = fifoBeats / rate;
  }
}

/** A limb on its way. It moves a beat each cycle, unless the ALUs hold its ports or the memory is behind. */
export class Transfer {
  #time: number;
  #beatsLeft: number;
  readonly #ports: readonly BankPort[];
  readonly #channel: MemoryChannel | undefined;

  constructor(start: number, beats: number, ports: readonly BankPort[], channel?: MemoryChannel) {
    this.#time = start;
    this.#beatsLeft = beats;
    this.#ports = ports;
    this.#channel = channel;
  }

  /** When its last beat moves, given the passes that have started so far. Later passes can only delay that. */
  end(): number {
    const channel = this.#channel;
    for (;;) {
      const before = this.#time;
      let busy = Number.POSITIVE_INFINITY;
      for (const port of this.#ports) {
        this.#time = port.nextFree(this.#time);
        busy = Math.min(busy, port.nextBusy);
      }
      if (this.#time > before) continue;
      if (channel) channel.clock = Math.max(channel.clock, this.#time - channel.slack);
      const end = Math.max(this.#time + this.#beatsLeft, channel ? channel.clock + this.#beatsLeft / channel.rate : 0);
      if (end <= busy) return end;
      const supplied = channel ? Math.max(0, (busy - channel.clock) * channel.rate) : this.#beatsLeft;
      const moved = Math.min(busy - this.#time, supplied);
      if (channel) channel.clock += moved / channel.rate;
      this.#beatsLeft -= moved;
      this.#time = busy;
    }
  }

  /** Charges the memory for the last beats. Call it once `end` is final. */
  finish(): void {
    if (this.#channel) this.#channel.clock += this.#beatsLeft / this.#channel.rate;
  }
}
