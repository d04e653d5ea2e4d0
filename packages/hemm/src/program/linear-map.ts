import type { StepSplit } from "@fame/ckks";
import { planTransform, type TransformPlan } from "@fame/ckks/internal";
import { sha256 } from "@fame/math/internal";
import { LRUCache } from "lru-cache";

/** Slot values. A vector shorter than the slot count repeats. */
export interface Vector {
  readonly real: Float64Array;
  readonly imaginary?: Float64Array;
}

/** Says that out[slot] gets (real + i * imaginary) * in[source]. */
export type Put = (slot: number, source: number, real?: number, imaginary?: number) => void;

export interface MapOptions {
  readonly slots: number;
  readonly split?: StepSplit;
  /** Merge offsets that agree modulo the slot count, into [-slots / 2, slots / 2). Default: true. */
  readonly wrap?: boolean;
}

const maps = new LRUCache<string, LinearMap>({ max: 512 });

/** A sparse matrix over the slots, by diagonals. They are derived from the index map, never from a formula. */
export class LinearMap {
  #id: string | undefined;
  readonly slots: number;
  readonly split: StepSplit | undefined;
  readonly offsets: readonly number[];
  readonly plan: TransformPlan;
  /** The largest output, for real inputs of size at most 1. */
  readonly gain: number;
  /** The largest sum of squared weights into one slot. */
  readonly power: number;
  /** By offset, triples of slot, real weight and imaginary weight. */
  readonly entries: ReadonlyMap<number, readonly number[]>;

  /** `name` must determine what `describe` puts. A map with no entries is not allowed. */
  static of(name: string, options: MapOptions, describe: (put: Put) => void): LinearMap {
    const key = [name, options.slots, options.split?.babySteps, options.split?.stride].join("/");
    const map = maps.get(key) ?? new LinearMap(options, describe);
    maps.set(key, map);
    return map;
  }

  private constructor({ slots, split, wrap = true }: MapOptions, describe: (put: Put) => void) {
    const entries = new Map<number, number[]>();
    const [realSums, imaginarySums, squares] = [0, 1, 2].map(() => new Float64Array(slots));
    describe((slot, source, real = 1, imaginary = 0) => {
      const half = slots >> 1;
      const offset = wrap ? ((source - slot + half) & (slots - 1)) - half : source - slot;
      if (!entries.get(offset)?.push(slot, real, imaginary)) entries.set(offset, [slot, real, imaginary]);
      realSums[slot] += Math.abs(real);
      imaginarySums[slot] += Math.abs(imaginary);
      squares[slot] += real * real + imaginary * imaginary;
    });
    this.slots = slots;
    this.split = split;
    this.entries = entries;
    this.offsets = [...entries.keys()].sort((a, b) => a - b);
    this.plan = planTransform(this.offsets, split);
    this.gain = Math.sqrt(realSums.reduce((most, x, i) => Math.max(most, x * x + imaginarySums[i] ** 2), 0));
    this.power = squares.reduce((most, x) => Math.max(most, x), 0);
  }

  /** A hash of the map's contents. Maps with equal ids share an encoding, and so share its rounding errors. */
  get id(): string {
    if (this.#id === undefined) {
      const head = [this.slots, this.split?.babySteps ?? 0, this.split?.stride ?? 1];
      const diagonals = this.offsets.map((offset) => this.entries.get(offset) as number[]);
      const lengths = diagonals.map((triples) => triples.length);
      const parts = [head, this.offsets, lengths, ...diagonals].map(
        (part) => new Uint8Array(new Float64Array(part).buffer),
      );
      this.#id = Array.from(sha256(...parts), (byte) => byte.toString(16).padStart(2, "0")).join("");
    }
    return this.#id;
  }

  diagonal(offset: number): Vector {
    const [real, imaginary] = [new Float64Array(this.slots), new Float64Array(this.slots)];
    const triples = this.entries.get(offset) ?? [];
    for (let i = 0; i < triples.length; i += 3) {
      real[triples[i]] += triples[i + 1];
      imaginary[triples[i]] += triples[i + 2];
    }
    return { real, imaginary };
  }
}
