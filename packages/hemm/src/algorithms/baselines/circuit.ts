import { Builder } from "../../program/builder.ts";
import { LinearMap, type MapOptions, type Put } from "../../program/linear-map.ts";
import type { Program, Side, ValueId } from "../../program/program.ts";
import type { TransformMethod } from "../general.ts";

/** `split` and `wrap` apply only where the method is `bsgs`. */
export interface TransformOptions extends Omit<MapOptions, "slots"> {
  readonly side?: Side;
}

/** The steps that the baselines are written in. The method changes their linear transforms, and nothing else. */
export class Circuit {
  readonly #name: string;
  readonly #slots: number;
  readonly #method: TransformMethod;
  readonly #builder: Builder;

  /** `name` must determine every map of the program, given the map's own name. */
  constructor(name: string, slots: number, method: TransformMethod) {
    this.#name = name;
    this.#slots = slots;
    this.#method = method;
    this.#builder = new Builder(slots, 2);
  }

  /** One HLT. Takes a level. */
  transform(name: string, value: ValueId, { side, ...steps }: TransformOptions, describe: (put: Put) => void): ValueId {
    const options = { slots: this.#slots, ...(this.#method === "bsgs" && steps) };
    const map = LinearMap.of(`${this.#name} ${name}`, options, describe);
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
  window(value: ValueId, count: number, step: number, disjoint = false): ValueId {
    if (count === 1) return value;
    const odd = count % 2 === 1;
    const part = this.window(value, odd ? count - 1 : count / 2, step, disjoint);
    const moved = this.rotate(part, odd ? step : (step * count) / 2);
    return this.#builder.emit({ op: "add", disjoint }, odd ? value : part, moved);
  }

  /** Two values that do not depend on each other, made side by side. */
  both(left: () => ValueId, right: () => ValueId): ValueId[] {
    this.#builder.stage();
    const values = [left, right].map((build) => this.#builder.strand(build));
    this.#builder.stage();
    return values;
  }

  /** The sum over k of left(k) * right(k), relinearised once. It still needs `rescale`. */
  sumOfProducts(count: number, left: (k: number) => ValueId, right: (k: number) => ValueId): ValueId {
    let total: ValueId | undefined;
    for (let k = 0; k < count; k++) {
      const factors = this.both(
        () => left(k),
        () => right(k),
      );
      total = this.#builder.sum(total, this.#builder.emit({ op: "multiply", dimensions: [1, 1, 1] }, ...factors));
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
