import {
  type Ciphertext,
  createParameters,
  decode,
  decrypt,
  encode,
  encrypt,
  generateEvaluationKeys,
  generateKeyPair,
} from "@fame/ckks";
import type { Matrix, Shape } from "@fame/hemm";
import {
  type Executor,
  execute,
  generalLayout,
  generalProduct,
  Progress,
  pack,
  requirementsOf,
  type TransformMethod,
  unpackInto,
} from "@fame/hemm/internal";
import type { MemoryOptions } from "../spec/configuration.ts";

export const SLOW_MEMORY = { megahertz: 211, latency: 90, stall: 0.35 };
export const FAST_MEMORY = { megahertz: 613, latency: 9, stall: 0.2 };

/** The products that the tests and the reduced-size report run, at N = 2^8 and dp = 8. */
export const SMALL_CASES: readonly { pes: number; shape: Shape; method: TransformMethod; memory: MemoryOptions }[] = [
  { pes: 1, shape: [8, 8, 8], method: "mo-hlt", memory: {} },
  { pes: 1, shape: [3, 7, 5], method: "mo-hlt", memory: SLOW_MEMORY },
  { pes: 1, shape: [4, 4, 2], method: "plain", memory: FAST_MEMORY },
  { pes: 2, shape: [8, 8, 8], method: "mo-hlt", memory: FAST_MEMORY },
  { pes: 2, shape: [5, 3, 9], method: "mo-hlt", memory: {} },
  { pes: 2, shape: [4, 7, 5], method: "bsgs", memory: SLOW_MEMORY },
];

export function randomMatrix(rows: number, cols: number): Matrix {
  return { rows, cols, data: Float64Array.from({ length: rows * cols }, () => 2 * Math.random() - 1) };
}

/** The largest difference between c and a times b. */
export function productError(a: Matrix, b: Matrix, c: Matrix): number {
  const exact = (i: number, j: number): number =>
    a.data.subarray(i * a.cols, (i + 1) * a.cols).reduce((sum, x, k) => sum + x * b.data[k * b.cols + j], 0);
  return Math.max(...c.data.map((entry, at) => Math.abs(entry - exact(Math.floor(at / b.cols), at % b.cols))));
}

export function wordsOf({ parts }: Ciphertext): string[] {
  return parts.flat().map(({ words }) => words.join());
}

export interface SmallProduct {
  readonly args: Parameters<Executor>;
  /** The CPU's result. */
  readonly expected: Ciphertext;
  errorOf(result: Ciphertext): number;
}

/**
 * The general algorithm on two random matrices, under fresh keys that are far too small to be secure. The primes range
 * from 30 bits to the ALUs' full 54, and a digit is two of them.
 */
export async function smallProduct(shape: Shape, method?: TransformMethod): Promise<SmallProduct> {
  const [m, l, n] = shape;
  const literal = { logN: 8, q: [54, 36, 38, 30], p: [54, 50], digits: 2, logScale: 32 };
  const parameters = createParameters(literal, { allowInsecure: true });
  const program = generalProduct(shape, method);
  const { secretKey, publicKey } = generateKeyPair(parameters);
  const rotations = [...requirementsOf(program).keys.keys()].filter((name) => typeof name === "number");
  const keys = generateEvaluationKeys(secretKey, { rotations });
  const a = randomMatrix(m, l);
  const b = randomMatrix(l, n);
  const layout = generalLayout(shape);
  const inputs = [a, b].map((x) =>
    encrypt(encode(parameters, pack(layout, x, 0), { slots: program.slots }), publicKey),
  );
  const context = {
    parameters,
    primesPerLevel: 1,
    ckksLevel: parameters.maxLevel,
    scales: inputs.map(({ scale }) => scale.toNumber()),
  };
  const args: Parameters<Executor> = [program, context, inputs, keys, new Progress({}, 1)];
  const [expected] = await execute(...args);
  const errorOf = (result: Ciphertext): number => {
    const c = { rows: m, cols: n, data: new Float64Array(m * n) };
    unpackInto(c, layout, 0, decode(decrypt(result, secretKey)).real);
    return productError(a, b, c);
  };
  return { args, expected, errorOf };
}
