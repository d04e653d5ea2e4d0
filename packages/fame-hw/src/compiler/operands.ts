import type { Ciphertext, EvaluationKeys, Parameters, Plaintext } from "@fame/ckks";
import {
  conjugationElement,
  type EncodingTarget,
  RELINEARIZATION,
  range,
  rotationElement,
  Workspace,
} from "@fame/ckks/internal";
import { ConstantEncoder, encodeMasks, type LinearMap, type Program, type Progress } from "@fame/hemm/internal";
import { type Limb, MIN_LOG_N, Pool } from "@fame/math/internal";
import type { ProgramOperands } from "./capture.ts";
import { Placeholder } from "./lowering.ts";

/** Real ciphertexts and keys, and masks from the CPU's encoder. */
export function realOperands(
  inputs: readonly Ciphertext[],
  keys: EvaluationKeys | undefined,
  progress: Progress,
): ProgramOperands {
  const { parameters } = inputs[0];
  const borrowed = new ConstantEncoder(new Workspace(inputs[0], new Pool(parameters.n)));
  return {
    inputs,
    keys: keys as EvaluationKeys,
    transform: (map, target) => encodeMasks(keys as EvaluationKeys, map, target, progress),
    constants: (constants, target) => borrowed.encode(constants, target, progress),
  };
}

/**
 * Limbs with a length and no words. The circuits only pass them on to the lowering, which tells them from real ones.
 */
function placeholderLimbs(count: number, length: number): Limb[] {
  return Array.from({ length: count }, () => new Placeholder(length) as unknown as Limb);
}

function placeholderKeys(parameters: Parameters): EvaluationKeys {
  const limbs = new Map<number, Limb[][]>();
  const key = (element: number) => {
    const byPrime = limbs.get(element) ?? [];
    limbs.set(element, byPrime);
    const at = (prime: number, digits: number): Limb[] => {
      byPrime[prime] ??= placeholderLimbs(2 * parameters.digits.length, parameters.n);
      return byPrime[prime].slice(0, 2 * digits);
    };
    return { element, at };
  };
  return {
    parameters,
    rotation: (step: number) => key(rotationElement(parameters, step)),
    relinearization: () => key(RELINEARIZATION),
    conjugation: () => key(conjugationElement(parameters)),
  } as unknown as EvaluationKeys;
}

/** The words of a diagonal's limbs: twice its period, as the encoder makes them. */
function diagonalLength({ diagonals, slots }: LinearMap, offset: number): number {
  const diagonal = diagonals.get(offset) ?? { slots: [], real: [], imaginary: [] };
  const weights = new Map<number, string>();
  for (const [i, slot] of diagonal.slots.entries()) {
    const earlier = weights.get(slot) ?? "";
    weights.set(slot, `${earlier} ${diagonal.real[i]} ${diagonal.imaginary[i]}`);
  }
  const hasPeriod = (period: number): boolean =>
    [...weights].every(([slot, weight]) => weights.get(slot ^ period) === weight);
  let length = 2 * slots;
  while (length > 2 ** MIN_LOG_N && hasPeriod(length / 4)) length /= 2;
  return length;
}

/** Inputs, keys and masks with sizes and no words. As in the encoder's cache, equal masks are one mask. */
export function placeholderOperands(program: Program, parameters: Parameters): ProgramOperands {
  const plaintext = (target: EncodingTarget, length: number): Plaintext => ({
    ...target,
    parameters,
    limbs: placeholderLimbs(parameters.ring.primes.length, length),
  });
  const known = new Map<string, Map<number, Plaintext>>();
  return {
    inputs: range(0, program.inputs).map(() => ({
      parts: [0, 1].map(() => placeholderLimbs(parameters.q.length, parameters.n)),
    })),
    keys: placeholderKeys(parameters),
    async transform(map, target) {
      const name = `${map.id} ${target.level} ${target.scale}`;
      const diagonals =
        known.get(name) ??
        new Map(map.offsets.map((offset) => [offset, plaintext(target, diagonalLength(map, offset))]));
      known.set(name, diagonals);
      return { ...target, parameters, plan: map.plan, rotations: map.plan.rotations, diagonals };
    },
    constants: async (constants, target) =>
      constants.map((constant) => constant && plaintext(target, 2 * target.slots)),
  };
}
