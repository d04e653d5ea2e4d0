import type { TransformMethod } from "../../../keys/profile.ts";
import type { Side } from "../../../matrix.ts";
import { Builder } from "../../../program/builder.ts";
import { type AddTerm, LinearMap, type MapOptions } from "../../../program/linear-map.ts";
import type { Program, ValueId } from "../../../program/program.ts";

/** `split` and `wrap` apply only where the method is `bsgs`. */
export interface TransformOptions extends Omit<MapOptions, "slots"> {
  readonly side?: Side;
}

/** The operations that the baselines are written in. The method changes their linear transforms, and nothing else. */
export class BaselineBuilder {
  readonly #slots: number;
  readonly #method: TransformMethod;
  readonly #builder: Builder;

  constructor(slots: number, method: TransformMethod) {
    this.#slots = slots;
    this.#method = method;
    this.#builder = new Builder(slots, 2);
  }

  /** One HLT. Takes a level. */
  transform(value: ValueId, { side, ...giantSteps }: TransformOptions, describe: (addTerm: AddTerm) => void): ValueId {
    const options = { slots: this.#slots, ...(this.#method === "bsgs" && giantSteps) };
    const map = new LinearMap(options, describe);
    const method = this.#method === "plain" ? "plain" : "mo-hlt";
    return this.#builder.emit({ op: "transform", maps: [map], method, side }, value);
  }

  /** One whole Rot. Its step wraps as the offsets of a transform do, so that one key has one name. */
  rotate(value: ValueId, step: number): ValueId {
    const half = this.#slots / 2;
    const wrapped = ((step + half) & (this.#slots - 1)) - half;
    return wrapped === 0 ? value : this.#builder.emit({ op: "rotate", steps: [wrapped] }, value);
  }

  /**
   * The sum of `count` copies of a value, rotated by 0, step, 2 step and so on, by doubling. `disjoint` promises that no
   * slot gets more than one term that is not zero.
   */
  sumRotations(value: ValueId, count: number, step: number, disjoint = false): ValueId {
    if (count === 1) return value;
    const odd = count % 2 === 1;
    const part = this.sumRotations(value, odd ? count - 1 : count / 2, step, disjoint);
    const moved = this.rotate(part, odd ? step : (step * count) / 2);
    return this.#builder.emit({ op: "add", disjoint }, odd ? value : part, moved);
  }

  /** Two values that do not depend on each other, made side by side. */
  sideBySide(left: () => ValueId, right: () => ValueId): ValueId[] {
    this.#builder.stage();
    const values = [left, right].map((build) => this.#builder.strand(build));
    this.#builder.stage();
    return values;
  }

  /** The sum over k of left(k) * right(k), relinearised once. It still needs `rescale`. */
  sumOfProducts(count: number, left: (k: number) => ValueId, right: (k: number) => ValueId): ValueId {
    let total: ValueId | undefined;
    for (let k = 0; k < count; k++) {
      const operands = this.sideBySide(
        () => left(k),
        () => right(k),
      );
      total = this.#builder.sum(total, this.#builder.emit({ op: "multiply", dimensions: [1, 1, 1] }, ...operands));
    }
    return this.#builder.emit({ op: "relinearize" }, total as ValueId);
  }

  rescale(value: ValueId): ValueId {
    return this.#builder.emit({ op: "rescale", levels: 1 }, value);
  }

  finish(result: ValueId): Program {
    return this.#builder.finish([result]);
  }
}
