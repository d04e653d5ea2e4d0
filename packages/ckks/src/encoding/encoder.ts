import {
  type Allocator,
  Batch,
  checkFields,
  checkInteger,
  FameError,
  IntegerPolynomial,
  invalidArgument,
  isList,
  type Limb,
  MIN_LOG_N,
  Store,
} from "@fame/math/internal";
import type { Plaintext } from "../core/operands.ts";
import { checkParameters, logModulusAt, type Parameters, range, specialPrimes } from "../core/parameters.ts";
import { checkedScale, log2, type Scale, type ScaleLike } from "../core/scale.ts";
import { type DitherPlace, roundCoefficients } from "./dither.ts";
import { Embedding } from "./embedding.ts";

const FEWEST_SLOTS = 2 ** (MIN_LOG_N - 1);

export interface ComplexVector {
  readonly real: ArrayLike<number>;
  readonly imaginary?: ArrayLike<number>;
}

export type SlotValues = ArrayLike<number> | ComplexVector;

export interface EncodeOptions {
  /** Default: the top level. */
  readonly level?: number;
  /** Default: the parameters' scale. */
  readonly scale?: ScaleLike;
  /** A power of two; rotations wrap at it. Values are padded with zeros up to it. Default: N / 2. */
  readonly slots?: number;
}

/** Where and how an Encoder's plaintexts are made. */
export interface Target {
  readonly level: number;
  readonly scale: Scale;
  readonly slots: number;
}

export function resolveTarget(parameters: Parameters, options: EncodeOptions): Target {
  const { level = parameters.maxLevel, slots = parameters.slots } = options;
  checkInteger("level", level, 0, parameters.maxLevel);
  checkInteger("slots", slots, 1, parameters.slots);
  if (slots & (slots - 1)) throw new FameError("invalid-input", `slots must be a power of two, not ${slots}.`);
  return { level, scale: checkedScale(options.scale ?? parameters.scale), slots };
}

/** Checks that the values are finite and that the modulus can hold them, and pads them to the slot count. */
export function checkedValues(
  parameters: Parameters,
  values: SlotValues,
  { level, scale, slots }: Target,
): ComplexVector {
  const isComplex = typeof values === "object" && values !== null && "real" in values;
  if (isComplex) checkFields("Complex values", values, ["real", "imaginary"]);
  const given: ComplexVector = isComplex ? values : { real: values };
  let largest = 0;
  const [real, imaginary] = [given.real, given.imaginary].map((part, which) => {
    if (which === 1 && part === undefined) return undefined;
    if (!isList(part)) throw invalidArgument("The values", "an array or a typed array of numbers", part);
    if (part.length > slots) {
      throw new FameError("shape-mismatch", `Expected at most ${slots} values, one for each slot, not ${part.length}.`);
    }
    const padded = new Float64Array(slots);
    let size = 0;
    for (let i = 0; i < part.length; i++) {
      if (!Number.isFinite(part[i])) throw new FameError("invalid-input", `Value ${i} is not a finite number.`);
      padded[i] = part[i];
      size = Math.max(size, Math.abs(part[i]));
    }
    largest = Math.hypot(largest, size);
    return padded;
  });
  const room = logModulusAt(parameters, level) - 1;
  if (Math.log2(largest) + log2(scale) >= Math.min(room, 1000)) {
    throw new FameError(
      "too-large",
      `The values times the scale do not fit the ${Math.floor(room)} bits at level ${level}. Use smaller values or a smaller scale.`,
    );
  }
  return { real: real as Float64Array, imaginary };
}

/** The smallest power of two at which the values repeat. */
function periodOf({ real, imaginary }: ComplexVector): number {
  for (let half = real.length / 2; half >= FEWEST_SLOTS; half /= 2) {
    for (let i = 0; i < half; i++) {
      if (real[i] !== real[i + half] || (imaginary && imaginary[i] !== imaginary[i + half])) return 2 * half;
    }
  }
  return FEWEST_SLOTS;
}

/**
 * Encodes trusted vectors, whose length divides `target.slots`, and records their NTTs in a batch. Coefficients are
 * rounded to the nearest integer, unless the plaintext is given a place in a dither.
 */
export class Encoder {
  readonly #parameters: Parameters;
  readonly #batch: Batch;
  readonly #target: Target;
  readonly #scale: number;
  readonly #store: Allocator;
  readonly #working: Allocator;
  readonly #coefficients: Float64Array;

  /** Plaintexts live in `store`. `working` memory is written at once, and read when the batch runs. */
  constructor(
    parameters: Parameters,
    batch: Batch,
    target: Target,
    store: Allocator,
    working: Allocator = new Store(),
  ) {
    this.#working = working;
    this.#parameters = parameters;
    this.#batch = batch;
    this.#target = target;
    this.#scale = target.scale.toNumber();
    this.#store = store;
    this.#coefficients = new Float64Array(2 * Math.max(FEWEST_SLOTS, target.slots));
  }

  /** With whole limbs, as adding and encrypting need. */
  whole(values: ComplexVector, place?: DitherPlace): Plaintext {
    const short = this.#embed(values, Math.max(FEWEST_SLOTS, this.#target.slots), 0, place);
    const spread = new Float64Array(this.#parameters.n);
    for (let k = 0, gap = spread.length / short.length; k < short.length; k++) spread[k * gap] = short[k];
    return this.#reduce(spread, false);
  }

  /**
   * The values rotated by `shift`, only for multiplying by. Values that repeat give short limbs, which are smaller,
   * quicker and more exact.
   */
  factor(values: ComplexVector, shift: number, atSpecialPrimes: boolean, place?: DitherPlace): Plaintext {
    return this.#reduce(this.#embed(values, periodOf(values), shift, place), atSpecialPrimes);
  }

  #embed(
    { real, imaginary }: ComplexVector,
    slots: number,
    shift: number,
    place: DitherPlace | undefined,
  ): Float64Array {
    const out = this.#coefficients.subarray(0, 2 * slots);
    Embedding.of(slots).toCoefficients(out, real, imaginary, this.#scale, shift);
    roundCoefficients(out, place);
    return out;
  }

  #reduce(coefficients: Float64Array, atSpecialPrimes: boolean): Plaintext {
    const parameters = this.#parameters;
    const integers = new IntegerPolynomial(parameters.ring, coefficients, this.#working);
    const limbs: Limb[] = [];
    for (const prime of [...range(0, this.#target.level + 1), ...(atSpecialPrimes ? specialPrimes(parameters) : [])]) {
      limbs[prime] = this.#store.limb(coefficients.length);
      this.#batch.task((kernels) => integers.reduce(kernels, prime, limbs[prime]));
    }
    return { parameters, ...this.#target, limbs };
  }
}

export function encode(parameters: Parameters, values: SlotValues, options: EncodeOptions = {}): Plaintext {
  checkParameters(parameters);
  checkFields("The options", options, ["level", "scale", "slots"]);
  const target = resolveTarget(parameters, options);
  const batch = new Batch(parameters.ring);
  const encoder = new Encoder(parameters, batch, target, new Store(target.level + 1, parameters.n));
  const plaintext = encoder.whole(checkedValues(parameters, values, target));
  batch.run();
  return Object.freeze(plaintext);
}
