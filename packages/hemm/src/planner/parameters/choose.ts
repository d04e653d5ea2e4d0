import { createParameters, type ParameterLiteral, type SecurityOptions } from "@fame/ckks";
import { noiseModel, range } from "@fame/ckks/internal";
import { bitLength, FameError, MAX_LOG_N } from "@fame/math/internal";
import { sumOf } from "../../collections.ts";
import { ALGORITHMS, encodingFor } from "../../encodings/index.ts";
import { DEVIATIONS_PER_BOUND } from "../../encrypted/metadata.ts";
import { type KeyProfile, type KeyPurpose, MAX_PRODUCTS } from "../../keys/profile.ts";
import { findChain, LEAST_HEADROOM_BITS, type ModulusChain, SMALLEST_LOG_N } from "./primes.ts";

export const DEFAULT_PRECISION = 20;
/** Encoding works in float64, and a long sum needs the other bits. */
export const MAX_PRECISION = 40;

/** One product's error, at its worst shape, is below 2^this times the error of one rounding. */
const PRODUCT_NOISE_BITS = 3.5;
/** In a chain, errors of neighbouring entries add up together, and a bound may be far below the worst case. */
const CHAIN_MARGIN_BITS = 4;

/** The levels that keys for a purpose give a fresh matrix, and those that a product takes. */
export function levelsFor(purpose: KeyPurpose): Pick<KeyProfile, "freshLevel" | "productDepth"> {
  const { productDepth } = encodingFor(purpose);
  return { productDepth, freshLevel: productDepth * purpose.products + ALGORITHMS[purpose.algorithm].spareLevels };
}

/** How many bits the scale needs beyond the precision. */
function noiseBits(logN: number, purpose: KeyPurpose): number {
  const { slots, noiseGain = 1 } = encodingFor(purpose);
  const { products } = purpose;
  const rounding = Math.sqrt((noiseGain * slots * 2 ** logN) / 18);
  const margin = products > 1 ? CHAIN_MARGIN_BITS : 0;
  return Math.log2(DEVIATIONS_PER_BOUND * rounding * products) + PRODUCT_NOISE_BITS + margin;
}

/** The chain in the smallest secure ring that holds the products at the precision, if any does. */
function smallestChain(purpose: KeyPurpose, precision: number): ModulusChain | undefined {
  if (purpose.products > MAX_PRODUCTS) return undefined;
  const leastLogN = Math.max(SMALLEST_LOG_N, Math.log2(2 * encodingFor(purpose).slots));
  for (const logN of range(leastLogN, MAX_LOG_N + 1)) {
    const chain = findChain(logN, levelsFor(purpose).freshLevel, Math.ceil(precision + noiseBits(logN, purpose)));
    if (chain) return chain;
  }
  return undefined;
}

/** The refusal of products and a precision that no ring holds. It says how far each must come down, if the other stays. */
function outOfReach(purpose: KeyPurpose, precision: number): FameError {
  const products = range(1, MAX_PRODUCTS + 1).findLast((count) =>
    smallestChain({ ...purpose, products: count }, precision),
  );
  const bits = range(1, precision).findLast((count) => smallestChain(purpose, count));
  return new FameError(
    "too-large",
    `No secure parameters hold ${purpose.products} products at ${precision} bits. Set products (--products) to at most ` +
      `${products}${bits ? `, or precision (--precision) to at most ${bits}` : ""}.`,
  );
}

/** Refuses a purpose that no parameters could serve. */
export function checkPurpose(purpose: KeyPurpose): void {
  const { algorithm, shape, products } = purpose;
  const { slots, servesAs } = encodingFor(purpose);
  if (2 * slots > 2 ** MAX_LOG_N) {
    throw new FameError(
      "too-large",
      `The shape ${shape?.join("x")} does not fit one ciphertext. Use the tile algorithm, which takes any shape.`,
    );
  }
  if (products > 1 && servesAs && !servesAs("result", "left") && !servesAs("result", "right")) {
    throw new FameError(
      "invalid-input",
      `At the shape ${shape?.join("x")}, a result of the ${algorithm} algorithm is not laid out as an ` +
        "operand, so no product can follow another. Leave out products (--products), or use the default algorithm.",
    );
  }
}

/** The profile with the smallest secure parameters that serve a purpose at a precision. */
export function smallestProfile(purpose: KeyPurpose, precision: number): KeyProfile {
  const chain = smallestChain(purpose, precision);
  if (!chain) throw outOfReach(purpose, precision);
  const { literal, primesPerLevel } = chain;
  return { ...purpose, ...levelsFor(purpose), precision, parameters: createParameters(literal), primesPerLevel };
}

/** The profile with parameters that the caller chose. The scale is the size of the smallest prime that is a level. */
export function profileWithParameters(
  purpose: KeyPurpose,
  literal: ParameterLiteral,
  leastPrecision: number,
  security: SecurityOptions,
): KeyProfile {
  const { slots } = encodingFor(purpose);
  const levels = levelsFor(purpose);
  const levelBits = createParameters(literal, security).q.map(bitLength);
  const baseBits = levelBits.splice(0, levelBits.length - levels.freshLevel);
  const logScale = Math.min(...levelBits);
  const parameters = createParameters({ ...literal, logScale }, security);
  if (purpose.products > MAX_PRODUCTS || slots > parameters.slots || sumOf(baseBits) < logScale + LEAST_HEADROOM_BITS) {
    throw new FameError(
      "too-large",
      `These parameters have too few slots or levels: the keys need ${slots} slots, and ${levels.freshLevel} primes above ` +
        "those that hold a result. Ask for a smaller shape or fewer products.",
    );
  }
  const noise = noiseModel(parameters, slots);
  const keySwitchBits = Math.log2(1 + noise.keySwitch(parameters.maxLevel) / noise.rounding) / 2;
  const precision = Math.min(MAX_PRECISION, Math.floor(logScale - keySwitchBits - noiseBits(parameters.logN, purpose)));
  if (precision < leastPrecision) {
    throw new FameError(
      "too-large",
      `These parameters reach a precision of ${precision} bits. Ask for less, or use larger primes.`,
    );
  }
  return { ...purpose, ...levels, parameters, primesPerLevel: 1, precision };
}
