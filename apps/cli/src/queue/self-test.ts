import { decrypt, deserialize, encrypt, generateKeys, multiply, serialize } from "@fame/hemm";
import { Refusal } from "../errors/refusal.ts";

/** Enough tiles to take the paths of a large block. */
const SIDE = 256;

const entry = (i: number, j: number): number => Math.sin(i + 1) * Math.cos(j);

/**
 * Squares a known matrix under keys that are made for this and dropped. No submitter can check a block, so a machine whose
 * kernels are wrong must not take any. It also has V8 compile the hot code before the first block is waiting.
 */
export async function selfTest(): Promise<void> {
  const { secretKey, evalKey } = await generateKeys();
  const indices = Array.from({ length: SIDE }, (_, i) => i);
  const rows = indices.map((i) => indices.map((j) => entry(i, j)));
  const file = serialize(await encrypt(rows, secretKey));
  const matrix = deserialize(file, { kind: "ciphertext" });
  const square = await multiply(matrix, matrix, evalKey);
  // The matrix has rank one, so its square is the matrix times its trace.
  const trace = indices.reduce((sum, i) => sum + entry(i, i), 0);
  const expected = rows.flat().map((x) => trace * x);
  const result = await decrypt(square, secretKey).catch(() => undefined);
  if (result?.data.every((x, index) => Math.abs(x - expected[index]) <= result.errorBound)) return;
  throw new Refusal(
    "backend-unavailable",
    "A test product came out wrong on this machine, so this worker takes no blocks. Try FAME_BACKEND=wasm, or another machine.",
  );
}
