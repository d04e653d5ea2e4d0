import { PAPER_SETS, type ParameterLiteral } from "@fame/ckks";
import { checkInteger, describeValue, FameError } from "@fame/math/internal";
import { ALGORITHMS, DEFAULT_ALGORITHM } from "../encodings/index.ts";
import type { AlgorithmName, KeyProfile, KeyPurpose, TransformMethod } from "../keys/profile.ts";
import { checkSize, type Shape } from "../matrix.ts";
import { checkOptions } from "../options.ts";
import {
  checkPurpose,
  DEFAULT_PRECISION,
  MAX_PRECISION,
  profileWithParameters,
  smallestProfile,
} from "../planner/parameters/choose.ts";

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

/** The product that `plan` and `costModel` describe when they are given none. */
export const DEFAULT_SHAPE: Shape = [64, 64, 64];

function lookUp<T>(table: Readonly<Record<string, T>>, name: string, what: string): T {
  if (Object.hasOwn(table, name)) return table[name];
  throw new FameError(
    "invalid-input",
    `There is no ${what} ${describeValue(name)}. Choose from: ${Object.keys(table).join(", ")}.`,
  );
}

function checkProducts(products: number): void {
  if (Number.isInteger(products) && products >= 1) return;
  throw new FameError(
    "invalid-input",
    `The number of products (products, --products) must be a whole number, 1 or more, not ${describeValue(products)}.`,
  );
}

export function checkPrecisionOption(precision: number): void {
  if (typeof precision === "number" && precision > MAX_PRECISION) {
    throw new FameError(
      "too-large",
      `A precision of ${precision} bits cannot be reached, because values are encoded from float64. ` +
        `Set precision (--precision) to at most ${MAX_PRECISION}.`,
    );
  }
  checkInteger("The precision (precision, --precision)", precision, 1, MAX_PRECISION);
}

function checkShape(shape: unknown): void {
  if (!Array.isArray(shape) || shape.length !== 3) {
    throw new FameError("invalid-input", "The shape must be [m, l, n], for an m x l matrix times an l x n one.");
  }
  const [m, l, n] = shape;
  checkSize({ rows: m, cols: l }, "The left operand");
  checkSize({ rows: l, cols: n }, "The right operand");
  checkSize({ rows: m, cols: n }, "The result");
}

function checkHlt(algorithm: AlgorithmName, hlt: TransformMethod | undefined): void {
  const { hlts } = ALGORITHMS[algorithm];
  if (hlt === undefined || hlts.includes(hlt)) return;
  throw new FameError(
    "invalid-input",
    hlts.length === 0
      ? `The ${algorithm} algorithm has no choice of HLT. Leave out hlt (--hlt), or choose another algorithm.`
      : `The ${algorithm} algorithm has no HLT ${describeValue(hlt)}. Choose from: ${hlts.join(", ")}.`,
  );
}

function purposeOf(options: KeyOptions): KeyPurpose {
  const { products = 1, hlt } = options;
  const algorithm = options.algorithm ?? DEFAULT_ALGORITHM;
  const { needsShape, shapes } = lookUp(ALGORITHMS, algorithm, "algorithm");
  if (needsShape && options.shape === undefined) {
    throw new FameError(
      "invalid-input",
      `Keys for the ${algorithm} algorithm serve one shape. The shape must be given: shape: [m, l, n], or --shape MxLxN.`,
    );
  }
  if (options.shape !== undefined) checkShape(options.shape);
  checkHlt(algorithm, hlt);
  const shape = needsShape ? (Object.freeze([...(options.shape as Shape)]) as Shape) : undefined;
  if (shape && shapes?.accepts(shape) === false) {
    throw new FameError(
      "shape-mismatch",
      `The ${algorithm} algorithm takes ${shapes.description}, not ${shape.join("x")}. Choose another algorithm.`,
    );
  }
  return { algorithm, shape, hlt, products };
}

function literalOf(parameters: string | CustomParameters): ParameterLiteral {
  if (typeof parameters === "string") return lookUp(PAPER_SETS, parameters, "parameter set");
  checkOptions(parameters, ["logN", "q", "p", "digits"]);
  return parameters;
}

/** The profile of the keys that some options ask for. `others` names the options that the caller reads itself. */
export function chooseProfile(options: KeyOptions, others: readonly string[] = []): KeyProfile {
  checkOptions(options, [...KEY_OPTIONS, ...others]);
  const { products = 1, precision = DEFAULT_PRECISION, parameters, allowInsecure } = options;
  checkProducts(products);
  checkPrecisionOption(precision);
  const purpose = purposeOf(options);
  checkPurpose(purpose);
  if (parameters === undefined) return smallestProfile(purpose, precision);
  return profileWithParameters(purpose, literalOf(parameters), options.precision ?? 1, { allowInsecure });
}
