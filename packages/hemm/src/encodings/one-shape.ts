import { once } from "../memoize.ts";
import type { Program } from "../program/program.ts";
import type { GeneralEncoding } from "./encoding.ts";

/** The programs of an encoding whose keys serve one product of one shape, and nothing else. It is built once. */
export function singleProduct(build: () => Program): Pick<GeneralEncoding, "product" | "keyPrograms"> {
  const product = once(build);
  return { product, keyPrograms: () => ({ products: [product()], others: [] }) };
}
