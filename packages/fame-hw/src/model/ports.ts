/** When the ALUs use one port of one bank: spans of cycles, in order. */
export class Port {
  #edges: number[] = [];
  #head = 0;

  occupy(from: number, until: number): void {
    if (this.#edges.length > this.#head && this.#edges[this.#edges.length - 1] >= from) this.#edges.pop();
    else this.#edges.push(from);
    this.#edges.push(until);
  }

  /** The first free cycle from `time` on. Times must not go back. */
  nextFree(time: number): number {
    const edges = this.#edges;
    while (this.#head < edges.length && edges[this.#head + 1] <= time) this.#head += 2;
    return this.#head < edges.length && edges[this.#head] <= time ? edges[this.#head + 1] : time;
  }

  /** The next busy cycle after a free one, as far as is known. */
  get nextBusy(): number {
    if (this.#head > 1024 && 2 * this.#head > this.#edges.length) {
      this.#edges = this.#edges.slice(this.#head);
      this.#head = 0;
    }
    return this.#head < this.#edges.length ? this.#edges[this.#head] : Number.POSITIVE_INFINITY;
  }
}

/** The memory's side of a PE's FIFOs, in one direction. */
export class Channel {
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
export class Flow {
  #time: number;
  #left: number;
  readonly #ports: readonly Port[];
  readonly #channel: Channel | undefined;

  constructor(start: number, beats: number, ports: readonly Port[], channel?: Channel) {
    this.#time = start;
    this.#left = beats;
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
      const end = Math.max(this.#time + this.#left, channel ? channel.clock + this.#left / channel.rate : 0);
      if (end <= busy) return end;
      const supplied = channel ? Math.max(0, (busy - channel.clock) * channel.rate) : this.#left;
      const moved = Math.min(busy - this.#time, supplied);
      if (channel) channel.clock += moved / channel.rate;
      this.#left -= moved;
      this.#time = busy;
    }
  }

  /** Call once `end` is final. */
  finish(): void {
    if (this.#channel) this.#channel.clock += this.#left / this.#channel.rate;
  }
}
