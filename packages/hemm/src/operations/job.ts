import type { Ciphertext, EvaluationKeys } from "@fame/ckks";
import { droppedTo, toScale } from "@fame/ckks/internal";
import { FameError } from "@fame/math";
import { estimateMemory } from "../analysis/memory.ts";
import { type Estimate, estimateNoise } from "../analysis/noise.ts";
import { requirementsOf } from "../analysis/requirements.ts";
import type { Setting } from "../analysis/setting.ts";
import { execute, weightOf } from "../execution/executor.ts";
import type { Pacer } from "../execution/pacer.ts";
import { maskCacheBytes } from "../execution/plaintexts.ts";
import { layoutOf, primeLevel, type Suite } from "../keys/suite.ts";
import type { Program } from "../program/program.ts";
import { checked, type Facts } from "../tracking/facts.ts";

/** Whatever runs programs under encryption. */
export type Executor = typeof execute;

export interface Context {
  readonly keys: EvaluationKeys | undefined;
  readonly pacer: Pacer;
  /** Default: the CPU's. */
  readonly executor?: Executor;
}

/**
 * A matrix that is planned but not computed. Planning uses facts alone, so every refusal comes before any work, and the
 * same code says what a product would cost before any key exists.
 */
export interface Job {
  readonly facts: Facts;
  /** For progress. */
  readonly weight: number;
  /** The most memory that running it takes, with its operands and result, and without keys and masks. */
  readonly bytes: number;
  readonly maskBytes: number;
  readonly needsKeys: boolean;
  run(context: Context): Promise<readonly Ciphertext[]>;
}

export function tileBytes(facts: Facts): number {
  const { suite, level } = facts;
  return 16 * suite.parameters.n * (primeLevel(suite, level) + 1) * layoutOf(suite).tileCount(facts);
}

/** All the memory that a job takes, given what its keys take. */
export function memoryFor(job: Job, keyBytes: number): number {
  return job.bytes + keyBytes + Math.min(job.maskBytes, maskCacheBytes(keyBytes));
}

export function existing(facts: Facts, tiles: readonly Ciphertext[]): Job {
  return { facts, weight: 0, bytes: tileBytes(facts), maskBytes: 0, needsKeys: false, run: async () => tiles };
}

/** The same tiles, read another way. */
export function reread(job: Job, changes: Partial<Facts>): Job {
  return { ...job, facts: { ...job.facts, ...changes } };
}

/** One program, applied to the operands' tiles at a level. */
export class Step {
  readonly #program: Program;
  readonly #operands: readonly Job[];
  readonly #setting: Setting;
  /** The level of the result. */
  readonly level: number;

  constructor(program: Program, operands: readonly Job[], level: number, gains?: Setting["gains"]) {
    const { suite } = operands[0].facts;
    const scales = operands.flatMap(({ facts }) =>
      new Array<number>(layoutOf(suite).tileCount(facts)).fill(facts.scale),
    );
    this.#program = program;
    this.#operands = operands;
    this.#setting = { parameters: suite.parameters, step: suite.step, level: primeLevel(suite, level), scales, gains };
    this.level = level - requirementsOf(program).depth;
  }

  estimate(): Estimate {
    return estimateNoise(this.#program, this.#setting);
  }

  /** Completes the plan. The result's facts are those of the first operand, with these changes. */
  giving(changes: Partial<Facts>): Job {
    const [program, operands, setting] = [this.#program, this.#operands, this.#setting];
    const facts = checked({ ...operands[0].facts, level: this.level, ...changes });
    const { values, masks } = estimateMemory(program, setting);
    const total = (field: "weight" | "bytes" | "maskBytes"): number =>
      operands.reduce((sum, operand) => sum + operand[field], 0);
    return {
      facts,
      weight: total("weight") + weightOf(program.stages.flat()),
      bytes: total("bytes") + values + tileBytes(facts),
      maskBytes: total("maskBytes") + masks,
      needsKeys: requirementsOf(program).keys.size > 0 || operands.some((operand) => operand.needsKeys),
      async run(context) {
        const inputs: (readonly Ciphertext[])[] = [];
        for (const operand of operands) inputs.push(await operand.run(context));
        return (context.executor ?? execute)(program, setting, inputs.flat(), context.keys, context.pacer);
      },
    };
  }
}

/** The job's tiles, labelled with the level and the scale that its facts give. */
export async function finished(job: Job, context: Context): Promise<Ciphertext[]> {
  const scale = toScale(job.facts.scale);
  const level = primeLevel(job.facts.suite, job.facts.level);
  const tiles = await job.run(context);
  return tiles.map((tile) => droppedTo(tile, level, scale));
}

export function outOfBudget(suite: Suite, reason: string): FameError {
  const { products } = suite;
  return new FameError(
    "budget-exhausted",
    `${reason} These keys allow ${products} ${products === 1 ? "product" : "products"} in a row. Make new keys with more ` +
      `(products: ${products + 1}, or fame keygen --products ${products + 1}), and encrypt again.`,
  );
}

/** Refuses unless every operand has the levels. */
export function requireLevels(levels: number, operation: string, ...operands: Job[]): void {
  const least = Math.min(...operands.map(({ facts }) => facts.level));
  if (least >= levels) return;
  const takes = `${levels} ${levels === 1 ? "level" : "levels"}`;
  throw outOfBudget(
    operands[0].facts.suite,
    `The budget is used up: ${operation} takes ${takes}, and an operand has ${least} left.`,
  );
}
