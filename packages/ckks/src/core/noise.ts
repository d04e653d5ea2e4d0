import { ERROR_DEVIATION, product } from "@fame/math/internal";
import { digitsAt, type Parameters } from "./parameters.ts";
import { log2 } from "./scale.ts";

/**
 * The variance that each operation adds to the real part of a slot, and equally to its imaginary part, before dividing by
 * the scale squared. With fewer than N / 2 slots, decoding averages the copies, so the variances shrink with `slots`.
 */
export interface NoiseModel {
  /** Rounding a plaintext's coefficients with a dither, which gives each an error of variance 1/4. */
  readonly encoding: number;
  /** Rounding both polynomials: any Rescale or ModDown, merged or not. */
  readonly rounding: number;
  /** Encoding and encrypting, with either key. */
  readonly fresh: number;
  /** A key product at a level, without its ModDown. */
  keySwitch(level: number): number;
}

export function noiseModel(parameters: Parameters, slots: number): NoiseModel {
  const { n, q, p } = parameters;
  const logP = log2(product(p));
  const hammingWeight = (2 * n) / 3;
  const encoding = slots / 4;
  const rounding = (slots * (1 + hammingWeight)) / 12;
  const error = slots * ERROR_DEVIATION ** 2;
  const keySwitchByLevel: number[] = [];
  const digitVariance = (digit: readonly number[]): number => {
    const logDigit = log2(product(digit.map((i) => q[i])));
    return ((error * n * digit.length) / 12) * 4 ** (logDigit - logP);
  };
  return {
    encoding,
    rounding,
    fresh: encoding + Math.max(error, rounding + (error * (1 + 2 * hammingWeight)) / 4 ** logP),
    keySwitch(level) {
      keySwitchByLevel[level] ??= digitsAt(parameters, level).reduce((sum, digit) => sum + digitVariance(digit), 0);
      return keySwitchByLevel[level];
    },
  };
}
