/** A growing list of 32-bit words. */
export class Uint32List {
  /** Replaced when the list grows, so read it after `extend`. */
  data = new Uint32Array(1024);
  length = 0;

  /** Appends `count` words, to be filled in, and returns the index of the first. */
  extend(count: number): number {
    const first = this.length;
    const length = first + count;
    if (length > this.data.length) {
      const grown = new Uint32Array(2 * length);
      grown.set(this.data);
      this.data = grown;
    }
    this.length = length;
    return first;
  }

  /** Returns a copy of the words, and leaves the list empty. */
  take(): Uint32Array {
    const words = this.data.slice(0, this.length);
    this.length = 0;
    return words;
  }
}
