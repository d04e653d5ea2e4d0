import type { BaseConverter, Limb, Recorder } from "@fame/math/internal";
import { range } from "../core/parameters.ts";
import { digitConverters } from "./conversions.ts";
import { FIRST_FREE_SCRATCH } from "./mod-down.ts";
import type { Workspace } from "./workspace.ts";

/**
 * Decomp and ModUp of one polynomial, hoisted: any number of key products can share it. Only the digits' coefficients
 * are kept. Their limbs at other primes are generated on the fly, inside the task that uses them.
 */
export class Decomposition {
  readonly #workspace: Workspace;
  readonly #polynomial: readonly Limb[];
  readonly #converters: readonly BaseConverter[];
  readonly #coefficients: Limb[];

  constructor(workspace: Workspace, polynomial: readonly Limb[], level: number) {
    this.#workspace = workspace;
    this.#polynomial = polynomial;
    this.#converters = digitConverters(workspace.parameters, level);
    [this.#coefficients] = workspace.take(1, range(0, level + 1));
    for (const converter of this.#converters) {
      converter.sources.forEach((prime, position) => {
        workspace.task((kernels) => converter.prepare(kernels, position, this.#coefficients[prime], polynomial[prime]));
      });
    }
  }

  get digitCount(): number {
    return this.#converters.length;
  }

  /** Every digit at one prime, in the current task's scratch. */
  at(kernels: Recorder, prime: number): Limb[] {
    return this.#converters.map((converter, digit) => {
      if (converter.sources.includes(prime)) return this.#polynomial[prime];
      const limb = kernels.scratch(FIRST_FREE_SCRATCH + digit);
      const coefficients = converter.sources.map((source) => this.#coefficients[source]);
      converter.convert(kernels, prime, limb, coefficients);
      kernels.forward(prime, limb, limb);
      return limb;
    });
  }

  release(): void {
    this.#workspace.release({ parts: [this.#coefficients] });
  }
}
