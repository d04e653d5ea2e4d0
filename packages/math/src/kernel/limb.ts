const CACHE_LINE_WORDS = 8;

/** The distance between limbs of this length. A spare cache line keeps word i of different limbs in different sets. */
export function strideOf(length: number): number {
  return (Math.ceil(length / CACHE_LINE_WORDS) + 1) * CACHE_LINE_WORDS;
}

/** One allocation, holding many limbs. */
export class Slab {
  readonly words: BigUint64Array;
  /** The batch that used this slab last, and the slab's number in that batch's commands. */
  batchId = 0;
  index = 0;

  constructor(words: BigUint64Array) {
    this.words = words;
  }
}

/** One polynomial modulo one prime, or a short list of constants: a run of 64-bit words. */
export class Limb {
  /** Undefined for a task's scratch, which only kernels can read. */
  readonly slab: Slab | undefined;
  readonly offset: number;
  readonly length: number;
  /** The stream that used this limb last, and how many of its tasks must finish before a read and before a write. */
  streamId = 0;
  readableAfter = 0;
  writableAfter = 0;
  /** How many holders a pooled limb has; 0 for any other. */
  holders = 0;

  constructor(slab: Slab | undefined, offset: number, length: number) {
    this.slab = slab;
    this.offset = offset;
    this.length = length;
  }

  /** A view of the words. Recorded commands change them only when their batch runs. */
  get words(): BigUint64Array {
    if (!this.slab) throw new TypeError("A scratch limb has no words outside its task.");
    return this.slab.words.subarray(this.offset, this.offset + this.length);
  }

  /** The same memory as low and high halves, for loops that avoid BigInt. */
  get halves(): Uint32Array {
    const { buffer, byteOffset } = this.words;
    return new Uint32Array(buffer, byteOffset, 2 * this.length);
  }
}
