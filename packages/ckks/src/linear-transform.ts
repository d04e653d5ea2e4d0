import { Batch, FameError, Recycler, Store } from "@fame/math/internal";
import {
  type ComplexVector,
  checkedValues,
  type EncodeOptions,
  Encoder,
  resolveTarget,
  type SlotValues,
  type Target,
} from "./encoding/encoder.ts";
import { checkInteger, type Parameters } from "./parameters.ts";
import type { Plaintext } from "./texts.ts";
import { planTransform, type StepSplit, type TransformPlan } from "./transform-plan.ts";

export interface TransformOptions extends EncodeOptions {
  /** Use baby steps and giant steps: far fewer keys and key products when there are many diagonals. */
  readonly split?: StepSplit;
}

/** An encoded matrix: out = sum over offsets z of diagonal[z] * rotate(in, z). Immutable. */
export interface LinearTransform extends Target {
  readonly parameters: Parameters;
  /** The rotation keys that it needs, at its level. */
  readonly rotations: readonly number[];
  /** @internal */
  readonly plan: TransformPlan;
  /** @internal By offset, each rotated back by its giant step, and modulo PQ where it multiplies a raised value. */
  readonly diagonals: ReadonlyMap<number, Plaintext>;
}

/** Encodes one diagonal at each step. Run the batch at each yield. */
export function* recordTransformEncoding(
  batch: Batch,
  parameters: Parameters,
  target: Target,
  offsets: readonly number[],
  diagonalAt: (offset: number) => ComplexVector,
  split: StepSplit | undefined,
  store: Store = new Store(),
): Generator<void, LinearTransform> {
  const plan = planTransform(offsets, split);
  const working = new Recycler();
  const encoder = new Encoder(parameters, batch, target, store, working);
  const diagonals = new Map<number, Plaintext>();
  for (const offset of offsets) {
    diagonals.set(offset, encoder.factor(diagonalAt(offset), -plan.giantOf(offset) * plan.giantStep, true));
    yield;
    working.rewind();
  }
  return Object.freeze({ parameters, ...target, rotations: plan.rotations, plan, diagonals });
}

/** The scale defaults to the last prime at the level, so that applying the transform keeps a ciphertext's scale. */
export function encodeTransform(
  parameters: Parameters,
  diagonals: ReadonlyMap<number, SlotValues>,
  options: TransformOptions = {},
): LinearTransform {
  if (!(diagonals instanceof Map))
    throw new FameError("invalid-input", "Give the diagonals as a Map from offset to values.");
  const { level = parameters.maxLevel } = options;
  checkInteger("A transform's level", level, 1, parameters.maxLevel);
  const target = resolveTarget(parameters, { ...options, scale: options.scale ?? parameters.q[level] });
  const batch = new Batch(parameters.ring);
  const diagonalAt = (offset: number): ComplexVector => checkedValues(parameters, diagonals.get(offset), target);
  const steps = recordTransformEncoding(batch, parameters, target, [...diagonals.keys()], diagonalAt, options.split);
  for (let step = steps.next(); ; step = steps.next()) {
    if (step.done) return step.value;
    batch.run();
  }
}
