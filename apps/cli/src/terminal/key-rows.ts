import type { InputSummary, KeySummary } from "@fame/hemm";
import { ALGORITHMS } from "@fame/hemm/internal";
import { count } from "@fame/hemm/internal/words";
import { listText, numberText, type Row, sizeText } from "./text.ts";

/** A row for keys that serve one shape only. A plan has a shape even if its keys serve all, so the algorithm is asked. */
function algorithmRows({ algorithm, shape, hlt }: KeySummary): Row[] {
  if (!shape || !ALGORITHMS[algorithm].needsShape) return [];
  const method = hlt ? `, with the ${hlt} HLT` : "";
  return [["Algorithm", `${algorithm}, for ${shape.join("x")} only${method}`]];
}

function limitsText({ bound, columnBounds, ...size }: InputSummary): string {
  const limits = columnBounds ? `${listText(columnBounds)}, by column` : numberText(bound);
  return `${sizeText(size)}, with entries up to ${limits}`;
}

/** What keys were made for: an expression with limits on its inputs, or so many products. */
function purposeRows({ expression, tolerance, inputs = {}, products, precision }: KeySummary): Row[] {
  if (expression === undefined)
    return [["Keys for", `${count(products, "product")} in a row, at ${precision} bits of precision`]];
  const lines = expression.trim().split(/\r?\n/);
  return [
    ...lines.map((line, index): Row => [index === 0 ? "Keys for" : "", line.replaceAll("\t", " ")]),
    tolerance === undefined ? ["Precision", `${precision} bits`] : ["Tolerance", numberText(tolerance)],
    ...Object.entries(inputs).map(([name, input]): Row => [`Limits of ${name}`, limitsText(input)]),
  ];
}

/** What a set of keys is for, then any `details` of that, then its parameters and its security. */
export function keyRows(keys: KeySummary, details: readonly Row[] = []): Row[] {
  const limit = `log PQ is ${keys.logPQ.toFixed(1)}, and the limit for 128 bits is ${keys.logPQLimit}`;
  const primes = `Q of ${keys.primes.join("+")} bits, P of ${keys.specialPrimes.join("+")} bits`;
  return [
    ...algorithmRows(keys),
    ...purposeRows(keys),
    ...details,
    ["Parameters", `N = ${keys.ringDegree}, ${primes}, ${count(keys.digits, "digit")}`],
    ["Security", `${keys.secure ? "128-bit" : "NOT SECURE"} (${limit})`],
  ];
}
