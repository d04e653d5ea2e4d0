import { currentBackend } from "../backends/select.ts";
import { Limb, Slab, strideOf } from "../kernel/limb.ts";

/**
 * V8 collects the whole heap after every 64 MB of new buffers, so few large slabs cost less. Untouched pages are free.
 */
const LARGEST_SLAB_WORDS = 2 ** 25;

/** A source of limbs. */
export interface Allocator {
  limb(length: number): Limb;
  /** A limb that holds `values`: the constants of a kernel, or a polynomial. */
  of(values: ArrayLike<bigint>): Limb;
}

/** Hands out zeroed limbs from a few large slabs. The collector frees a slab when none of its limbs is in use. */
export class Store implements Allocator {
  #slab: Slab | undefined;
  #usedInSlab = 0;
  #reservedWords = 0;
  readonly #expectedWords: number;

  /** The first slab holds `count` limbs of `length` words; later ones double the store. */
  constructor(count = 1, length = 0) {
    this.#expectedWords = count * strideOf(length);
  }

  /** The size of what has been handed out. The rest of a slab is untouched, and takes no memory. */
  get bytes(): number {
    const unusedWords = (this.#slab?.words.length ?? 0) - this.#usedInSlab;
    return 8 * (this.#reservedWords - unusedWords);
  }

  limb(length: number): Limb {
    const stride = strideOf(length);
    if (!this.#slab || this.#usedInSlab + stride > this.#slab.words.length) this.#addSlab(stride);
    const offset = this.#usedInSlab;
    this.#usedInSlab += stride;
    return new Limb(this.#slab, offset, length);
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

  /** Starts a slab that holds a whole number of limbs, `stride` words apart. */
  #addSlab(stride: number): void {
    const stillExpected = this.#expectedWords - this.#reservedWords;
    const wanted = stillExpected > 0 ? stillExpected : this.#reservedWords;
    const limbCount = Math.max(1, Math.ceil(Math.min(wanted, LARGEST_SLAB_WORDS) / stride));
    const words = stride * limbCount;
    this.#slab = new Slab(currentBackend().reserve(words));
    this.#usedInSlab = 0;
    this.#reservedWords += words;
  }
}

/** Working memory for a loop: after `rewind` it hands out the same limbs again, with their old contents. */
export class Recycler implements Allocator {
  readonly #store = new Store();
  readonly #spareByLength = new Map<number, Limb[]>();
  #used: Limb[] = [];

  limb(length: number): Limb {
    const limb = this.#spareByLength.get(length)?.pop() ?? this.#store.limb(length);
    this.#used.push(limb);
    return limb;
  }

  of(values: ArrayLike<bigint>): Limb {
    const limb = this.limb(values.length);
    limb.words.set(values);
    return limb;
  }

  /** Takes every limb back. Call it once the work that uses them has run. */
  rewind(): void {
    for (const limb of this.#used) {
      const spares = this.#spareByLength.get(limb.length);
      if (spares) spares.push(limb);
      else this.#spareByLength.set(limb.length, [limb]);
    }
    this.#used = [];
  }
}

/** Temporary limbs of one length. A limb that is given back is reused, with its old contents, by its own stream. */
export class Pool {
  readonly length: number;
  readonly #store: Store;
  readonly #all: Limb[] = [];
  /** Limbs that any stream may take. */
  #free: Limb[] = [];
  /** Limbs that the current stream gave back, which only it may take. */
  #freedInStream: Limb[] = [];
  /** Limbs that earlier streams of this batch gave back, which none may take yet. */
  #freedInBatch: Limb[] = [];

  constructor(length: number) {
    this.length = length;
    this.#store = new Store(16, length);
  }

  /** The most memory that was ever in use at once. */
  get peakBytes(): number {
    return 8 * this.length * this.#all.length;
  }

  /** A limb with one holder. */
  take(): Limb {
    let limb = this.#freedInStream.pop() ?? this.#free.pop();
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

  /** Removes a holder, and takes the limb back once it has none. */
  give(limb: Limb): void {
    if (limb.holders === 0) return;
    limb.holders--;
    if (limb.holders === 0) this.#freedInStream.push(limb);
  }

  /** Sets aside what this stream gave back, which may still be in use while the next runs. Call it between streams. */
  endStream(): void {
    for (const limb of this.#freedInStream) this.#freedInBatch.push(limb);
    this.#freedInStream = [];
  }

  /** Frees all that was given back. Call it between batches, which run one after another. */
  endBatch(): void {
    this.endStream();
    for (const limb of this.#freedInBatch) this.#free.push(limb);
    this.#freedInBatch = [];
  }

  /** Takes every limb back. */
  reset(): void {
    this.#free = this.#all.toReversed();
    this.#freedInStream = [];
    this.#freedInBatch = [];
  }
}
