import type { KeySummary } from "@fame/hemm";
import { count, printable } from "@fame/hemm/internal/words";

export type Row = readonly [label: string, value: string];

export function sizeText({ rows, cols }: { readonly rows: number; readonly cols: number }): string {
  return `${rows}x${cols}`;
}

export function bytesText(bytes: number): string {
  const units = ["bytes", "kB", "MB", "GB", "TB"];
  const step = Math.max(0, Math.min(units.length - 1, Math.floor(Math.log10(Number(bytes.toPrecision(3))) / 3)));
  return `${Number((bytes / 1000 ** step).toPrecision(3))} ${units[step]}`;
}

export function numberText(value: number): string {
  return value >= 0.01 && value < 1e6 ? String(value) : value.toExponential();
}

/** Two digits, rounded up, so that what is printed is still a bound. */
export function boundText(bound: number): string {
  const [digits, exponent] = bound.toExponential(12).split("e");
  return numberText(Number(`${Math.ceil(Number(digits) * 10 - 1e-9) / 10}e${exponent}`));
}

export function keyRows(keys: KeySummary): Row[] {
  const limit = `log PQ is ${keys.logPQ.toFixed(1)}, and the limit for 128 bits is ${keys.logPQLimit}`;
  const primes = `Q of ${keys.primes.join("+")} bits, P of ${keys.specialPrimes.join("+")} bits`;
  const hlt = keys.hlt ? `, with the ${keys.hlt} HLT` : "";
  return [
    ...(keys.shape && keys.algorithm !== "tile"
      ? [["Algorithm", `${keys.algorithm}, for ${keys.shape.join("x")} only${hlt}`] as const]
      : []),
    ["Keys for", `${count(keys.products, "product")} in a row, at ${keys.precision} bits of precision`],
    ["Parameters", `N = ${keys.ringDegree}, ${primes}, ${count(keys.digits, "digit")}`],
    ["Security", `${keys.secure ? "128-bit" : "NOT SECURE"} (${limit})`],
  ];
}

export function table(rows: readonly Row[]): string {
  const width = Math.max(...rows.map(([label]) => label.length));
  return rows.map(([label, value]) => `${label.padEnd(width)}  ${printable(value)}\n`).join("");
}
