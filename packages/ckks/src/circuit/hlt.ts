import { FameError, type Limb, type Recorder } from "@fame/math/internal";
import { rotationElement } from "../core/galois.ts";
import type { Plaintext } from "../core/operands.ts";
import { raisedPrimes, range } from "../core/parameters.ts";
import { scaleProduct } from "../core/scale.ts";
import type { LinearTransform } from "../encoding/linear-transform.ts";
import { giantsInHornerOrder } from "../encoding/transform-plan.ts";
import type { EvaluationKeys } from "../keys/evaluation-keys.ts";
import type { SwitchingKey } from "../keys/switching-key.ts";
import { add, multiplyPlainGrid } from "./arithmetic.ts";
import { switchHoisted, switchRaised } from "./key-switch.ts";
import { divide, type LazyValues, rescale } from "./mod-down.ts";
import { Decomposition } from "./mod-up.ts";
import { limbsAt, type Value, type Workspace } from "./workspace.ts";

/** The key for a rotation, or undefined if the rotation moves nothing. */
function findRotationKey(keys: EvaluationKeys, step: number, level: number): SwitchingKey | undefined {
  return rotationElement(keys.parameters, step) === 1 ? undefined : keys.rotation(step, level);
}

/** The sum of the terms that are present. It takes over the caller's hold on them. */
function addAndRelease(workspace: Workspace, a: Value | undefined, b: Value | undefined): Value | undefined {
  if (!a || !b) return a ?? b;
  const total = add(workspace, a, b);
  workspace.release(a);
  workspace.release(b);
  return total;
}

function rescaleAndRelease(workspace: Workspace, value: Value, drop: number): Value {
  const result = rescale(workspace, value, drop);
  workspace.release(value);
  return result;
}

/** The paper's Algorithm 1: a whole Rot, CMult and Add for each diagonal, then one Rescale. */
export function plainHlt(
  workspace: Workspace,
  keys: EvaluationKeys,
  value: Value,
  transform: LinearTransform,
  drop: number,
): Value {
  if (transform.plan.giantRotations > 0) {
    throw new FameError("invalid-input", "The plain HLT has no giant steps. Encode the transform without `split`.");
  }
  let total: Value | undefined;
  for (const [offset, diagonal] of transform.diagonals) {
    const key = findRotationKey(keys, offset, value.level);
    const [rotated] = key ? switchHoisted(workspace, value, [key]) : [workspace.share(value)];
    const [term] = multiplyPlainGrid(workspace, [1, 1, 1], [rotated], [diagonal]);
    total = addAndRelease(workspace, total, term);
    workspace.release(rotated);
  }
  return rescaleAndRelease(workspace, total as Value, drop);
}

/** The total of the giant steps' sums, each rotated into place by Horner's rule. It stays raised: the second hoisting. */
function sumGiantSteps(
  workspace: Workspace,
  keys: EvaluationKeys,
  { plan }: LinearTransform,
  sums: readonly Value[],
): Value {
  const sumOf = (giant: number): Value | undefined => sums[plan.giants.indexOf(giant)];
  let total = sumOf(0);
  for (const side of [1, -1] as const) {
    let running: Value | undefined;
    for (const giant of giantsInHornerOrder(plan, side)) {
      const partial = addAndRelease(workspace, running, sumOf(giant)) as Value;
      const key = findRotationKey(keys, side * plan.giantStep, partial.level);
      running = key ? switchRaised(workspace, partial, key) : workspace.share(partial);
      workspace.release(partial);
    }
    total = addAndRelease(workspace, total, running);
  }
  return total as Value;
}

/** The diagonals in the fused kernel's order: by transform, giant step and baby step. Undefined stands for zero. */
function listDiagonals(
  transforms: readonly LinearTransform[],
  babySteps: readonly number[],
): (Plaintext | undefined)[] {
  const listed: (Plaintext | undefined)[] = [];
  for (const { plan, diagonals } of transforms) {
    for (const giant of plan.giants) {
      for (const babyStep of babySteps) {
        const offset = giant * plan.giantStep + babyStep;
        listed.push(plan.giantOf(offset) === giant ? diagonals.get(offset) : undefined);
      }
    }
  }
  return listed;
}

/** Records the fused kernel on value number `index` at one prime, and returns `out`, which holds its sums. */
type FusedKernel = (kernels: Recorder, index: number, out: readonly Limb[]) => readonly Limb[];

/**
 * MO-HLT, the memory-optimised linear transform. Returns results[value][transform]. The values are not raised, and the
 * transforms have their level and one scale.
 *
 * ModUp is hoisted out of the rotations, and ModDown is merged with the Rescale. The outer loop is over limbs: each
 * task generates the digits at one prime, and one fused kernel runs Automorph, KeyIP and DiagIP for every rotation.
 * Transforms that are applied together share the decomposition and the baby steps. Values that are transformed together
 * follow one another at each prime, so all but the first find that prime's keys and diagonals in cache.
 */
export function moHlt(
  workspace: Workspace,
  keys: EvaluationKeys,
  values: readonly Value[],
  transforms: readonly LinearTransform[],
  drop: number,
): Value[][] {
  const [{ level }] = values;
  const babySteps = [...new Set(transforms.flatMap(({ plan }) => plan.babies))];
  const babyKeys = babySteps.map((step) => findRotationKey(keys, step, level));
  const diagonals = listDiagonals(transforms, babySteps);
  const sumCount = diagonals.length / babySteps.length;
  const scales = values.map(({ scale }) => scaleProduct(scale, transforms[0].scale));
  const decompositions = values.map(({ parts }) => new Decomposition(workspace, parts[1], level));
  const fusedKernelAt = (prime: number): FusedKernel => {
    const rotations = babyKeys.map((key) => ({
      galois: key?.element ?? 1,
      key: key?.at(prime, decompositions[0].digitCount),
    }));
    const limbs = diagonals.map((diagonal) => diagonal?.limbs[prime]);
    return (kernels, index, out) => {
      const source = values[index].parts.map((part) => part[prime]);
      const digits = decompositions[index].at(kernels, prime);
      kernels.transform(prime, out, { source, digits, rotations, diagonals: limbs });
      return out;
    };
  };

  // With one sum and no giant step, each limb goes straight on into the ModDown.
  if (sumCount === 1 && transforms[0].plan.giantRotations === 0) {
    return scales.map((scale, index) => {
      const open: LazyValues["open"] = (kernels, prime) => (_, into) => fusedKernelAt(prime)(kernels, index, into);
      const results = divide(workspace, { count: 1, partCount: 2, level, scale, raised: true, open }, drop);
      decompositions[index].release();
      return results;
    });
  }

  const primes = raisedPrimes(workspace.parameters, level);
  const sums = scales.map((scale) =>
    range(0, sumCount).map((): Value => ({ parts: workspace.take(2, primes), level, scale, raised: true })),
  );
  for (const prime of primes) {
    const fused = fusedKernelAt(prime);
    for (const [index, valueSums] of sums.entries()) {
      workspace.task((kernels) => fused(kernels, index, limbsAt(valueSums, prime)));
    }
  }
  for (const decomposition of decompositions) decomposition.release();
  return sums.map((valueSums) =>
    transforms.map((transform) => {
      const giantSums = valueSums.splice(0, transform.plan.giants.length);
      const total = sumGiantSteps(workspace, keys, transform, giantSums);
      return rescaleAndRelease(workspace, total, drop);
    }),
  );
}
