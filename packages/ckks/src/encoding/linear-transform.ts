import { Batch, checkFields, checkInteger, FameError, Recycler, Store } from "@fame/math/internal";
import type { Plaintext } from "../core/operands.ts";
import { checkParameters, type Parameters } from "../core/parameters.ts";
import { runRecording } from "../core/run-recording.ts";
import type { Dither } from "./dither.ts";
import {
  type ComplexVector,
  checkAndPadValues,
  type EncodeOptions,
  Encoder,
  type EncodingTarget,
  resolveTarget,
  type SlotValues,
} from "./encoder.ts";
import { planTransform, type StepSplit, type TransformPlan } from "./transform-plan.ts";

export interface TransformOptions extends EncodeOptions {
  /** Use baby steps and giant steps: far fewer keys and key products when there are many diagonals. */
  readonly split?: StepSplit;
}

/** An encoded matrix: out = sum over offsets z of diagonal[z] * rotate(in, z). Immutable. */
export interface LinearTransform extends EncodingTarget {
  readonly parameters: Parameters;
  /** The rotation keys that it needs, at its level. */
  readonly rotations: readonly number[];
  /** @internal */
  readonly plan: TransformPlan;
  /** @internal By offset, each rotated back by its giant step, and modulo PQ where it multiplies a raised value. */
  readonly diagonals: ReadonlyMap<number, Plaintext>;
}

/** Returns the encoded transform. It yields after recording each diagonal, and the caller must then run the batch. */
export function* recordTransformEncoding(
  batch: Batch,
  parameters: Parameters,
  target: EncodingTarget,
  offsets: readonly number[],
  diagonalAt: (offset: number) => ComplexVector,
  split: StepSplit | undefined,
  store: Store = new Store(),
  dither?: Dither,
): Generator<void, LinearTransform> {
  const plan = planTransform(offsets, split);
  const working = new Recycler();
  const encoder = new Encoder(parameters, batch, target, store, working);
  const diagonals = new Map<number, Plaintext>();
  for (const [index, offset] of offsets.entries()) {
    const step = -plan.giantOf(offset) * plan.giantStep;
    const place = dither && { dither, index };
    const diagonal = encoder.encodeMultiplier(diagonalAt(offset), step, true, place);
    diagonals.set(offset, diagonal);
    yield;
    working.rewind();
  }
  return Object.freeze({ parameters, ...target, rotations: Object.freeze([...plan.rotations]), plan, diagonals });
}

/**
 * The linear transform with these diagonals, given by offset. The scale defaults to the last prime at the level, so
 * that applying the transform keeps a ciphertext's scale.
 */
export function encodeTransform(
  parameters: Parameters,
  diagonals: ReadonlyMap<number, SlotValues>,
  options: TransformOptions = {},
): LinearTransform {
  checkParameters(parameters);
  checkFields("The options", options, ["level", "scale", "slots", "split"]);
  if (options.split !== undefined) {
    checkFields("split", options.split, ["babySteps", "stride"]);
    checkInteger("babySteps", options.split.babySteps, 1, parameters.slots);
  }
  if (!(diagonals instanceof Map)) {
    throw new FameError("invalid-input", "Give the diagonals as a Map from offset to values.");
  }
  const offsets = [...diagonals.keys()];
  for (const offset of offsets) checkInteger("A diagonal's offset", offset, -parameters.slots, parameters.slots);
  if (parameters.maxLevel === 0) {
    throw new FameError(
      "budget-exhausted",
      "A transform takes a level, and these parameters have none: q has one prime. Give q more primes.",
    );
  }
  const { level = parameters.maxLevel } = options;
  checkInteger("A transform's level", level, 1, parameters.maxLevel);
  const target = resolveTarget(parameters, { ...options, scale: options.scale ?? parameters.q[level] });
  const batch = new Batch(parameters.ring);
  const diagonalAt = (offset: number): ComplexVector => checkAndPadValues(parameters, diagonals.get(offset), target);
  return runRecording(batch, recordTransformEncoding(batch, parameters, target, offsets, diagonalAt, options.split));
}
