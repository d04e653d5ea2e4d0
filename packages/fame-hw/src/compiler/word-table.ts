/** A growing table of 32-bit words. Large programs have tens of millions of rows, too many for objects. */
export class WordTable {
  data = new Uint32Array(1024);
  length = 0;

  /** Appends `count` zeros and returns the index of the first. It may replace `data`. */
  extend(count: number): number {
    if (this.length + count > this.data.length) {
      const grown = new Uint32Array(Math.ceil(1.5 * (this.length + count)));
      grown.set(this.data);
      this.data = grown;
    }
    this.length += count;
    return this.length - count;
  }

  /** The words in use, not copied. */
  get view(): Uint32Array {
    return this.data.subarray(0, this.length);
  }
}
