import { createParameters, PAPER_SETS, type ParameterLiteral, securityLimit } from "@fame/ckks";
import { checkInteger, noiseModel, range } from "@fame/ckks/internal";
import { bitLength, describeValue, FAST_PRIME_BITS, FameError, findNttPrimes, MAX_LOG_N } from "@fame/math/internal";
import { ALGORITHMS, type AlgorithmName } from "../algorithms/catalogue.ts";
import type { TransformMethod } from "../algorithms/general.ts";
import { TAIL } from "../analysis/tail.ts";
import { checkSize, type Shape } from "../matrix.ts";
import { checkOptions } from "../options.ts";
import { checkAlgorithm, checkChain } from "./algorithm-choice.ts";
import { freshLevel, layoutOf, type Recipe, type Suite } from "./suite.ts";

const DEFAULT_PRECISION = 20;
/** Encoding works in float64, and a long sum needs the other bits. */
const MAX_PRECISION = 40;
/** At a low precision. At a higher one, the largest ring runs out first. */
export const MAX_PRODUCTS = 32;

/** The rings and the scales are never smaller than these. */
const SMALLEST_LOG_N = 13;
const SMALLEST_SCALE_BITS = 28;
/** One product's error, at its worst shape, is below 2^this times the error of one rounding. */
const PRODUCT_NOISE_BITS = 3.5;
/** In a chain, errors of neighbouring entries add up together, and a bound may be far below the worst case. */
const CHAIN_MARGIN_BITS = 4;
/** Room above the scale, for sums: as much as this if the ring allows, and at least the second. */
const HEADROOM_BITS = [8, 4];
/** P is this much larger than a digit, so that a key switch adds less noise than its rounding does. */
const SPECIAL_MARGIN_BITS = 3;
/** Two digits are quickest. More shrink P, and past six the keys are larger than in the next ring. */
const DIGIT_CHOICES = [2, 3, 4, 5, 6];

/** CKKS parameters chosen by hand. The scale follows from the primes. */
export interface CustomParameters {
  /** log2 of the ring degree. */
  readonly logN: number;
  /** The primes of Q, as bit sizes or as the primes themselves. Each level is one, from the end. */
  readonly q: readonly number[] | readonly bigint[];
  /** The special primes, given the same way. */
  readonly p: readonly number[] | readonly bigint[];
  /** How many digits a key switch cuts Q into. Default: one for every `p.length` primes. */
  readonly digits?: number;
}

export interface KeyOptions {
  /** How many matrix products may follow one another, each taking the last one's result. Default: 1. */
  readonly products?: number;
  /** The error bound of the result is at most 2^-precision times its bound. Default: 20. */
  readonly precision?: number;
  /**
   * `tile`, the default, serves every shape. The others keep a matrix in one ciphertext, and need `shape`:
   * `general` is the paper's Algorithm 2, and `packed` is the tile method at one large size. `e2dm-s`, `e2dm-r`,
   * `huang`, `hegmm` and `hegmm-en` are the paper's baselines, whose operands are each encrypted for one side.
   */
  readonly algorithm?: AlgorithmName;
  /** [m, l, n], for an m x l matrix times an l x n one. */
  readonly shape?: Shape;
  /**
   * How `general` and the baselines run a linear transform: the paper's Algorithm 1, its MO-HLT, or, for `general` and
   * E2DM, MO-HLT with baby and giant steps. The first two need a key for every diagonal. Default: by algorithm.
   */
  readonly hlt?: TransformMethod;
  /**
   * For experiments, in place of the automatic choice: one of the paper's sets, which need `allowInsecure`, or any CKKS
   * parameters. They decide the precision, and products run from their top level.
   */
  readonly parameters?: "paper-a" | "paper-b" | "paper-c" | CustomParameters;
  /** Accept `parameters` below 128-bit security. */
  readonly allowInsecure?: boolean;
}

const KEY_OPTIONS = ["products", "precision", "algorithm", "shape", "hlt", "parameters", "allowInsecure"];

const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);

/** As few primes as hold `bits`, all of one size. */
function primesFor(bits: number): number[] {
  const count = Math.ceil(bits / FAST_PRIME_BITS);
  return new Array<number>(count).fill(Math.ceil(bits / count));
}

/** How many bits the scale needs beyond the precision. */
function noiseBits(logN: number, slots: number, { algorithm, shape, products }: Recipe): number {
  const gain = algorithm.scheme?.(shape as Shape).noiseGain ?? 1;
  const rounding = Math.sqrt((gain * slots * 2 ** logN) / 18);
  return Math.log2(TAIL * rounding * products) + PRODUCT_NOISE_BITS + (products > 1 ? CHAIN_MARGIN_BITS : 0);
}

function literalIn(
  logN: number,
  levels: number,
  scaleBits: number,
): { literal: ParameterLiteral; step: number } | undefined {
  const level = primesFor(scaleBits);
  const logScale = sum(level);
  for (const headroom of HEADROOM_BITS) {
    const fitsOnePrime = logScale + Math.min(...HEADROOM_BITS) <= FAST_PRIME_BITS;
    const base = primesFor(fitsOnePrime ? Math.min(FAST_PRIME_BITS, logScale + headroom) : logScale + headroom);
    const q = [...base, ...range(0, levels).flatMap(() => level)];
    for (const digits of DIGIT_CHOICES.filter((count) => count <= q.length)) {
      const edge = (digit: number): number => Math.ceil((digit * q.length) / digits);
      const p = primesFor(
        Math.max(...range(0, digits).map((d) => sum(q.slice(edge(d), edge(d + 1))))) + SPECIAL_MARGIN_BITS,
      );
      if (sum(q) + sum(p) <= securityLimit(logN))
        return { literal: { logN, q, p, digits, logScale }, step: level.length };
    }
  }
  return undefined;
}

function checkShape(shape: unknown): asserts shape is Shape {
  if (!Array.isArray(shape) || shape.length !== 3) {
    throw new FameError("invalid-input", "The shape must be [m, l, n], for an m x l matrix times an l x n one.");
  }
  const [m, l, n] = shape;
  checkSize({ rows: m, cols: l }, "The left operand");
  checkSize({ rows: l, cols: n }, "The right operand");
  checkSize({ rows: m, cols: n }, "The result");
}

function pick<T>(table: Readonly<Record<string, T>>, name: string, what: string): T {
  if (Object.hasOwn(table, name)) return table[name];
  throw new FameError(
    "invalid-input",
    `There is no ${what} ${describeValue(name)}. Choose from: ${Object.keys(table).join(", ")}.`,
  );
}

/** Parameters that the caller chose. The scale is the size of the smallest prime that a product rescales by. */
function givenSuite(options: KeyOptions, rest: Recipe, slots: number): Suite {
  const given = options.parameters as string | CustomParameters;
  if (typeof given !== "string") checkOptions(given, ["logN", "q", "p", "digits"]);
  const security = { allowInsecure: options.allowInsecure };
  const literal = typeof given === "string" ? pick(PAPER_SETS, given, "parameter set") : given;
  const bits = createParameters(literal, security).q.map(bitLength);
  const base = bits.splice(0, bits.length - freshLevel(rest));
  const logScale = Math.min(...bits);
  const parameters = createParameters({ ...literal, logScale }, security);
  if (rest.products > MAX_PRODUCTS || slots > parameters.slots || sum(base) < logScale + Math.min(...HEADROOM_BITS)) {
    throw new FameError(
      "too-large",
      "These parameters have too few slots or levels. Ask for a smaller shape or fewer products.",
    );
  }
  const noise = noiseModel(parameters, slots);
  const switching = Math.log2(1 + noise.keySwitch(parameters.maxLevel) / noise.rounding) / 2;
  const reached = Math.min(MAX_PRECISION, Math.floor(logScale - switching - noiseBits(parameters.logN, slots, rest)));
  if (reached < (options.precision ?? 1)) {
    throw new FameError(
      "too-large",
      `These parameters reach a precision of ${reached} bits. Ask for less, or use larger primes.`,
    );
  }
  return { ...rest, parameters, step: 1, precision: reached };
}

/** Small primes are scarce in a large ring, and a long chain can want more of one size than there are. */
function primesExist({ logN, q, p }: ParameterLiteral): boolean {
  try {
    findNttPrimes(logN, [...q, ...p] as number[]);
    return true;
  } catch (error) {
    if (error instanceof FameError) return false;
    throw error;
  }
}

/** In the smallest secure ring that holds the products at the precision, if any does. */
function secureLiteral(recipe: Recipe, slots: number, precision: number): ReturnType<typeof literalIn> {
  if (recipe.products > MAX_PRODUCTS) return undefined;
  for (const logN of range(Math.max(SMALLEST_LOG_N, Math.log2(2 * slots)), MAX_LOG_N + 1)) {
    let scaleBits = Math.max(SMALLEST_SCALE_BITS, Math.ceil(precision + noiseBits(logN, slots, recipe)));
    let found = literalIn(logN, freshLevel(recipe), scaleBits);
    while (found && !primesExist(found.literal)) found = literalIn(logN, freshLevel(recipe), ++scaleBits);
    if (found) return found;
  }
  return undefined;
}

/** Says how far each of the two must come down, if the other stays. */
function outOfReach(recipe: Recipe, slots: number, precision: number): FameError {
  const products = range(1, MAX_PRODUCTS + 1).findLast((products) =>
    secureLiteral({ ...recipe, products }, slots, precision),
  );
  const bits = range(1, precision).findLast((bits) => secureLiteral(recipe, slots, bits));
  return new FameError(
    "too-large",
    `No secure parameters hold ${recipe.products} products at ${precision} bits. Set products (--products) to at most ` +
      `${products}${bits ? `, or precision (--precision) to at most ${bits}` : ""}.`,
  );
}

/** Checks the options, and picks parameters for them. `others` names options that the caller reads. */
export function chooseSuite(options: KeyOptions, others: readonly string[] = []): Suite {
  checkOptions(options, [...KEY_OPTIONS, ...others]);
  const { products = 1, precision = DEFAULT_PRECISION } = options;
  if (!(Number.isInteger(products) && products >= 1)) {
    throw new FameError(
      "invalid-input",
      `The number of products (products, --products) must be a whole number, 1 or more, not ${describeValue(products)}.`,
    );
  }
  if (typeof precision === "number" && precision > MAX_PRECISION) {
    throw new FameError(
      "too-large",
      `A precision of ${precision} bits cannot be reached, because values are encoded from float64. ` +
        `Set precision (--precision) to at most ${MAX_PRECISION}.`,
    );
  }
  checkInteger("The precision (precision, --precision)", precision, 1, MAX_PRECISION);
  const algorithm = pick(ALGORITHMS, options.algorithm ?? "tile", "algorithm");
  if (algorithm.needsShape && options.shape === undefined) {
    throw new FameError(
      "invalid-input",
      `Keys for the ${algorithm.name} algorithm serve one shape. The shape must be given: shape: [m, l, n], or --shape MxLxN.`,
    );
  }
  if (options.shape !== undefined) checkShape(options.shape);
  const shape = algorithm.needsShape ? (Object.freeze([...(options.shape as Shape)]) as Shape) : undefined;
  const rest = { algorithm, shape, hlt: options.hlt, products };
  checkAlgorithm(rest);
  const { slots } = layoutOf(rest);
  if (2 * slots > 2 ** MAX_LOG_N) {
    throw new FameError(
      "too-large",
      `The shape ${shape?.join("x")} does not fit one ciphertext. Use the tile algorithm, which takes any shape.`,
    );
  }
  checkChain(rest);
  if (options.parameters !== undefined) return givenSuite(options, rest, slots);

  const found = secureLiteral(rest, slots, precision);
  if (!found) throw outOfReach(rest, slots, precision);
  return { ...rest, precision, parameters: createParameters(found.literal), step: found.step };
}
