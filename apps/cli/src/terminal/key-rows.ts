import type { KeySummary } from "@fame/hemm";
import { ALGORITHMS } from "@fame/hemm/internal";
import { count } from "@fame/hemm/internal/words";
import type { Row } from "./text.ts";

/** A row for keys that serve one shape only. A plan has a shape even if its keys serve all, so the algorithm is asked. */
function algorithmRows({ algorithm, shape, hlt }: KeySummary): Row[] {
  if (!shape || !ALGORITHMS[algorithm].needsShape) return [];
  const method = hlt ? `, with the ${hlt} HLT` : "";
  return [["Algorithm", `${algorithm}, for ${shape.join("x")} only${method}`]];
}

/** What a set of keys is for, with its parameters and its security. */
export function keyRows(keys: KeySummary): Row[] {
  const limit = `log PQ is ${keys.logPQ.toFixed(1)}, and the limit for 128 bits is ${keys.logPQLimit}`;
  const primes = `Q of ${keys.primes.join("+")} bits, P of ${keys.specialPrimes.join("+")} bits`;
  return [
    ...algorithmRows(keys),
    ["Keys for", `${count(keys.products, "product")} in a row, at ${keys.precision} bits of precision`],
    ["Parameters", `N = ${keys.ringDegree}, ${primes}, ${count(keys.digits, "digit")}`],
    ["Security", `${keys.secure ? "128-bit" : "NOT SECURE"} (${limit})`],
  ];
}
