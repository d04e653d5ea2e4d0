import { range } from "@fame/ckks/internal";
import type { Instruction, Operation, Program, ValueId } from "./program.ts";

/** Collects instructions into a program. Each goes to the end of the current strand. */
export class Builder {
  readonly #slots: number;
  readonly #inputs: number;
  readonly #stages: Instruction[][][] = [[[]]];
  #next: ValueId;

  constructor(slots: number, inputs: number) {
    this.#slots = slots;
    this.#inputs = this.#next = inputs;
  }

  /** Starts a stage: what follows may use anything made so far. */
  stage(): void {
    this.#stages.push([[]]);
  }

  /** Builds a strand of the current stage. It may use what earlier stages made. */
  strand<T>(build: () => T): T {
    this.#stages[this.#stages.length - 1].push([]);
    return build();
  }

  emitMany(operation: Operation, inputs: readonly ValueId[], count: number): ValueId[] {
    const outputs = range(this.#next, this.#next + count);
    this.#next += count;
    this.#stages
      .at(-1)
      ?.at(-1)
      ?.push({ ...operation, inputs, outputs });
    return outputs;
  }

  emit(operation: Operation, ...inputs: ValueId[]): ValueId {
    return this.emitMany(operation, inputs, 1)[0];
  }

  /** The sum of the terms that are present. At least one is. */
  sum(...terms: (ValueId | undefined)[]): ValueId {
    return terms.filter((term) => term !== undefined).reduce((a, b) => this.emit({ op: "add" }, a, b));
  }

  /** The sum of terms[g] shifted by g * step, by Horner's rule, which needs keys for +step and -step only. */
  shiftedSum(terms: ReadonlyMap<number, ValueId>, step: number): ValueId {
    const sides = [1, -1].map((side) => {
      let running: ValueId | undefined;
      for (let g = Math.max(0, ...[...terms.keys()].map((key) => side * key)); g > 0; g--) {
        running = this.emit({ op: "shift", step: side * step }, this.sum(running, terms.get(side * g)));
      }
      return running;
    });
    return this.sum(terms.get(0), ...sides);
  }

  /**
   * For each route, the source rotated by each of the route's steps in turn. Routes that start alike share those
   * rotations, and all that leave one value are hoisted together. Steps of 0 are skipped.
   */
  rotateAlong(source: ValueId, routes: readonly (readonly number[])[]): ValueId[] {
    const moving = routes.map((route) => route.filter((step) => step !== 0));
    const steps = [...new Set(moving.flatMap((route) => route.slice(0, 1)))];
    const results = routes.map(() => source);
    if (steps.length === 0) return results;
    this.emitMany({ op: "rotate", steps }, [source], steps.length).forEach((rotated, which) => {
      const members = range(0, routes.length).filter((i) => moving[i][0] === steps[which]);
      const ends = this.rotateAlong(
        rotated,
        members.map((i) => moving[i].slice(1)),
      );
      for (const [at, i] of members.entries()) results[i] = ends[at];
    });
    return results;
  }

  finish(outputs: readonly ValueId[]): Program {
    const stages = this.#stages
      .map((stage) => stage.filter((strand) => strand.length > 0))
      .filter((stage) => stage.length > 0);
    return { slots: this.#slots, inputs: this.#inputs, stages, outputs };
  }
}

/** A program with `count` independent outputs. */
export function forEachOutput(
  slots: number,
  inputs: number,
  count: number,
  build: (builder: Builder, index: number) => ValueId,
): Program {
  const builder = new Builder(slots, inputs);
  return builder.finish(range(0, count).map((index) => builder.strand(() => build(builder, index))));
}
