import {
  createParameters,
  decode,
  decrypt,
  encode,
  encrypt,
  generateEvaluationKeys,
  generateKeyPair,
} from "@fame/ckks";
import { execute, generalProduct, Pacer, pack, requirementsOf, tight, unpackInto } from "@fame/hemm/programs";

export function randomMatrix(rows: number, cols: number) {
  return { rows, cols, data: Float64Array.from({ length: rows * cols }, () => 2 * Math.random() - 1) };
}

type Matrix = ReturnType<typeof randomMatrix>;

/** The largest difference between c and a times b. */
export function productError(a: Matrix, b: Matrix, c: Matrix): number {
  const errors = c.data.map((entry, at) => {
    let sum = 0;
    for (let k = 0; k < a.cols; k++)
      sum += a.data[Math.floor(at / b.cols) * a.cols + k] * b.data[k * b.cols + (at % b.cols)];
    return Math.abs(entry - sum);
  });
  return Math.max(...errors);
}

/** Far too small to be secure. The primes range from 30 bits to the ALUs' full 54, and a digit is two of them. */
export function smallParameters(logN: number) {
  return createParameters({ logN, q: [54, 36, 38, 30], p: [54, 50], digits: 2, logScale: 32 }, { allowInsecure: true });
}

/** The general algorithm on two random matrices, encrypted under fresh keys, with what the CPU makes of them. */
export async function smallProduct(
  logN: number,
  shape: [number, number, number],
  method?: "plain" | "mo-hlt" | "bsgs",
) {
  const [m, l, n] = shape;
  const parameters = smallParameters(logN);
  const program = generalProduct(shape, method);
  const { secretKey, publicKey } = generateKeyPair(parameters);
  const rotations = [...requirementsOf(program).keys.keys()].filter((name) => typeof name === "number");
  const keys = generateEvaluationKeys(secretKey, { rotations });
  const [a, b, layout] = [randomMatrix(m, l), randomMatrix(l, n), tight(program.slots)];
  const inputs = [a, b].map((x) =>
    encrypt(encode(parameters, pack(layout, x, 0), { slots: program.slots }), publicKey),
  );
  const setting = {
    parameters,
    step: 1,
    level: parameters.maxLevel,
    scales: inputs.map(({ scale }) => scale.toNumber()),
  };
  const args = [program, setting, inputs, keys, new Pacer({}, 1)] as const;
  const [expected] = await execute(...args);
  const errorOf = (result: typeof expected): number => {
    const c = randomMatrix(m, n);
    unpackInto(c, layout, 0, decode(decrypt(result, secretKey)).real);
    return productError(a, b, c);
  };
  return { args, expected, errorOf };
}

export const wordsOf = ({ parts }: { parts: readonly (readonly { words: BigUint64Array }[])[] }) =>
  parts.map((part) => part.map(({ words }) => words.join()));
