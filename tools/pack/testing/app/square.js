// This folder is copied into an installed project: one small job, and a way into it for each place where it must run.
import { backendInfo, decrypt, deserialize, encrypt, generateKeys, multiply, serialize } from "@fame/hemm";
import { formatMatrix, parseMatrix } from "@fame/hemm/matrix-files";

/** The square of [[1, 2], [3, 4]], by way of matrix files and a stored ciphertext, and the back end's name. */
export async function square() {
  // Quotes and each compressed format load a library of their own.
  let matrix = await parseMatrix('"a","b"\n1,2\n3,4\n');
  for (const options of [{ format: "xlsx" }, { format: "npz" }, { gzip: true }]) {
    matrix = await parseMatrix(await formatMatrix(matrix, options));
  }
  const { secretKey, publicKey, evalKey } = await generateKeys();
  const stored = serialize(await encrypt(matrix, publicKey));
  const a = deserialize(stored);
  const { data } = await decrypt(await multiply(a, a, evalKey), secretKey);
  return { entries: Array.from(data, (entry) => entry.toFixed(2)).join(" "), backend: backendInfo().name };
}
