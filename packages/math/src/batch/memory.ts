import { currentBackend } from "../backends/select.ts";
import { Limb, Slab } from "../kernel/limb.ts";

const CACHE_LINE_WORDS = 8;
/** V8 collects the whole heap after every 64 MB of new buffers, so few large slabs cost less. Untouched pages are free. */
const LARGEST_SLAB_WORDS = 2 ** 25;

/** The distance between limbs. The spare cache line keeps word i of different limbs in different cache sets. */
export function strideOf(length: number): number {
  return (Math.ceil(length / CACHE_LINE_WORDS) + 1) * CACHE_LINE_WORDS;
}

/** A source of limbs. */
export interface Allocator {
  limb(length: number): Limb;
  /** A limb that holds `values`: the constants of a kernel, or a polynomial. */
  of(values: ArrayLike<bigint>): Limb;
}

/** Hands out zeroed limbs from a few large slabs. The collector frees a slab when none of its limbs is in use. */
export class Store implements Allocator {
  #slab: Slab | undefined;
  #used = 0;
  #reserved = 0;
  readonly #expected: number;

  /** The first slab holds `count` limbs of `length` words; later ones double the store. */
  constructor(count = 1, length = 0) {
    this.#expected = count * strideOf(length);
  }

  /** What has been handed out. The rest of a slab is untouched, and takes no memory. */
  get bytes(): number {
    return 8 * (this.#reserved - (this.#slab?.words.length ?? 0) + this.#used);
  }

  limb(length: number): Limb {
    const stride = strideOf(length);
    if (!this.#slab || this.#used + stride > this.#slab.words.length) {
      const wanted = this.#reserved < this.#expected ? this.#expected - this.#reserved : this.#reserved;
      const words = stride * Math.max(1, Math.ceil(Math.min(wanted, LARGEST_SLAB_WORDS) / stride));
      this.#slab = new Slab(currentBackend().reserve(words));
      this.#used = 0;
      this.#reserved += words;
    }
    this.#used += stride;
    return new Limb(this.#slab, this.#used - stride, length);
  }

  limbs(count: number, length: number): Limb[] {
    return Array.from({ length: count }, () => this.limb(length));
  }

  of(values: ArrayLike<bigint>): Limb {
    const limb = this.limb(values.length);
    limb.words.set(values);
    return limb;
  }

  copy(limb: Limb): Limb {
    return this.of(limb.words);
  }
}

/** Working memory for a loop: after `rewind` it hands out the same limbs again, with their old contents. */
export class Recycler implements Allocator {
  readonly #store = new Store();
  readonly #spare = new Map<number, Limb[]>();
  #used: Limb[] = [];

  limb(length: number): Limb {
    const limb = this.#spare.get(length)?.pop() ?? this.#store.limb(length);
    this.#used.push(limb);
    return limb;
  }

  of(values: ArrayLike<bigint>): Limb {
    const limb = this.limb(values.length);
    limb.words.set(values);
    return limb;
  }

  /** Call once the work that uses the limbs has run. */
  rewind(): void {
    for (const limb of this.#used) if (!this.#spare.get(limb.length)?.push(limb)) this.#spare.set(limb.length, [limb]);
    this.#used = [];
  }
}

/** Temporary limbs of one length. A limb that is given back is reused, with its old contents, by its own stream. */
export class Pool {
  readonly length: number;
  readonly #store: Store;
  readonly #all: Limb[] = [];
  #idle: Limb[] = [];
  #recent: Limb[] = [];
  #pending: Limb[] = [];

  constructor(length: number) {
    this.length = length;
    this.#store = new Store(16, length);
  }

  /** The most that was ever in use at once. */
  get peakBytes(): number {
    return 8 * this.length * this.#all.length;
  }

  take(): Limb {
    let limb = this.#recent.pop() ?? this.#idle.pop();
    if (!limb) {
      limb = this.#store.limb(this.length);
      this.#all.push(limb);
    }
    limb.holders = 1;
    return limb;
  }

  /** Adds a holder. Like `give`, it ignores a limb that is not pooled. */
  share(limb: Limb): Limb {
    if (limb.holders > 0) limb.holders++;
    return limb;
  }

  give(limb: Limb): void {
    if (limb.holders > 0 && --limb.holders === 0) this.#recent.push(limb);
  }

  /** Call between streams: what one stream gave back may still be in use while the next runs. */
  endStream(): void {
    for (const limb of this.#recent) this.#pending.push(limb);
    this.#recent = [];
  }

  /** Call between batches, which run one after another. */
  endBatch(): void {
    this.endStream();
    for (const limb of this.#pending) this.#idle.push(limb);
    this.#pending = [];
  }

  /** Takes every limb back. */
  reset(): void {
    this.#idle = this.#all.toReversed();
    this.#recent = [];
    this.#pending = [];
  }
}
