import { Recorder } from "@fame/math/internal";

export type KernelCounts = Record<"add" | "mult" | "cmult" | "rot", number>;

/**
 * Counts operations from the kernels that the work really records, and so owes nothing to the analysis of programs.
 * Every operation visits the first prime exactly once, which makes that the one to watch.
 */
export async function countKernels<T>(work: () => Promise<T>): Promise<[result: T, counts: KernelCounts]> {
  const counts = { add: 0, mult: 0, cmult: 0, rot: 0 };
  const restore: (() => void)[] = [];
  function watch<K extends "add" | "tensor" | "products" | "keyProduct" | "transform">(
    name: K,
    see: (...args: Parameters<Recorder[K]>) => void,
  ): void {
    const original = Recorder.prototype[name];
    const watched = function (this: Recorder, ...args: Parameters<Recorder[K]>): void {
      if (args[0] === 0) see(...args);
      Reflect.apply(original, this, args);
    };
    Object.assign(Recorder.prototype, { [name]: watched });
    restore.push(() => Object.assign(Recorder.prototype, { [name]: original }));
  }
  // A ciphertext has two polynomials, and these two kernels take one at a time.
  watch("add", () => (counts.add += 1 / 2));
  watch("products", (_, [m, k, n]) => (counts.cmult += (m * k * n) / 2));
  watch("tensor", (_, [m, k, n]) => (counts.mult += m * k * n));
  // Galois element 1 is a relinearisation, and -1 a conjugation. Every power of 5 is 1 modulo 4.
  watch("keyProduct", (_, __, galois) => (counts.rot += Number(galois !== 1 && galois % 4 === 1)));
  watch("transform", (_, __, { rotations, diagonals }) => {
    counts.rot += rotations.filter(({ key }) => key).length;
    counts.cmult += diagonals.filter(Boolean).length;
  });
  try {
    return [await work(), counts];
  } finally {
    for (const undo of restore) undo();
  }
}
