/** A scale must lie above the noise and below the modulus, or a result of size 1 would decrypt to garbage. */
import { FameError } from "@fame/math";
import { type NoiseModel, noiseModel } from "./noise.ts";
import { logModulusAt, type Parameters } from "./parameters.ts";
import { log2, type Scale } from "./scale.ts";

interface ScaledValue {
  readonly parameters: Parameters;
  readonly scale: Scale;
  readonly slots: number;
}

/** The noise model of each set of parameters, for one slot. Variances grow in proportion to the slot count. */
const models = new WeakMap<Parameters, NoiseModel>();

/** Refuses a scale at which a value of 1 would pass Q / 2. */
export function checkScaleFits(parameters: Parameters, scale: Scale, level: number): void {
  const logQ = logModulusAt(parameters, level);
  if (log2(scale) < logQ - 1) return;
  throw new FameError(
    "budget-exhausted",
    `A scale of 2^${log2(scale).toFixed(1)} leaves no room in the ${logQ.toFixed(1)} bits at level ${level}. ` +
      "Rescale after each product, or give q more primes.",
  );
}

/** Refuses an operation whose noise has a standard deviation as large as the scale. */
function checkNoise(
  { parameters, scale, slots }: ScaledValue,
  operation: string,
  variance: (model: NoiseModel) => number,
  cure: string,
): void {
  const model = models.get(parameters) ?? noiseModel(parameters, 1);
  models.set(parameters, model);
  const deviation = Math.sqrt(slots * variance(model));
  if (scale.toNumber() > deviation) return;
  throw new FameError(
    "budget-exhausted",
    `${operation} would drown the values: its noise is 2^${Math.log2(deviation).toFixed(1)}, and the scale only ` +
      `2^${log2(scale).toFixed(1)}. ${cure}`,
  );
}

export function checkEncryptionNoise(plaintext: ScaledValue): void {
  checkNoise(plaintext, "Encrypting", (model) => model.fresh, "Encode with a larger scale.");
}

export function checkRescaleNoise(result: ScaledValue): void {
  checkNoise(result, "Rescaling", (model) => model.rounding, "Rescale only after a product, or use a larger scale.");
}

export function checkKeySwitchNoise(value: ScaledValue, level: number): void {
  const variance = (model: NoiseModel): number => model.keySwitch(level) + model.rounding;
  checkNoise(value, "Key switching", variance, "Use a larger scale, more digits or more special primes.");
}
