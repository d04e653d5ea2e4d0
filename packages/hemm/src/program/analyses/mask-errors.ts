import type { LinearMap } from "../linear-map.ts";

/**
 * The error that rounding a transform's masks has left in one slot of a value.
 *
 * A mask is encoded once and serves many ciphertexts, with the same error in each. So terms that come from the same slot of
 * the same map add their deviations, and only terms from different slots or maps add their variances.
 */
export class MaskErrors {
  static readonly NONE = new MaskErrors();

  /** Deviations, by the map's id and then by how far the value has been rotated since. */
  readonly #byMap = new Map<string, Map<number, number>>();
  #variance = 0;

  static of(map: LinearMap, deviation: number): MaskErrors {
    const errors = new MaskErrors();
    errors.#addTerm(map.id, 0, deviation);
    return errors;
  }

  get variance(): number {
    return this.#variance;
  }

  /** Adds `factor` times another value's errors, in place. Only for a sum that is still being built. */
  add(other: MaskErrors, factor: number): this {
    for (const [id, byShift] of other.#byMap) {
      for (const [shift, deviation] of byShift) this.#addTerm(id, shift, factor * deviation);
    }
    return this;
  }

  rotated(step: number, slots: number): MaskErrors {
    if (this.#variance === 0) return this;
    const errors = new MaskErrors();
    for (const [id, byShift] of this.#byMap) {
      for (const [shift, deviation] of byShift) errors.#addTerm(id, (shift + step) & (slots - 1), deviation);
    }
    return errors;
  }

  #addTerm(id: string, shift: number, deviation: number): void {
    const byShift = this.#byMap.get(id) ?? new Map<number, number>();
    const before = byShift.get(shift) ?? 0;
    byShift.set(shift, before + deviation);
    this.#byMap.set(id, byShift);
    this.#variance += deviation * (2 * before + deviation);
  }
}
