import type { CostModel } from "@fame/hemm";
import { bytesText, type Row } from "./text.ts";

export const MEBIBYTE = 2 ** 20;

const whole = (count: number): string => count.toLocaleString("en-US");

/** In the paper's unit, so that its figures can be compared. */
function binaryText(bytes: number): string {
  const [unit, size] = bytes >= 1024 * MEBIBYTE ? ["GiB", 1024 * MEBIBYTE] : ["MiB", MEBIBYTE];
  return `${(bytes / size).toLocaleString("en-US", { maximumSignificantDigits: 3 })} ${unit}`;
}

function beside(actual: number, formula: number | undefined): string {
  return formula === undefined ? whole(actual) : `${whole(actual)} (formula: ${whole(formula)})`;
}

function countRows({ ringDegree, diagonals, operations }: CostModel): Row[] {
  const transforms = { sigma: "sigma", tau: "tau", epsilon: "epsilon, all k", omega: "omega, all k" } as const;
  const names = { add: "Add", mult: "Mult", cmult: "CMult", rot: "Rot", depth: "Depth" } as const;
  const entries = <T extends object>(labels: T) => Object.entries(labels) as [keyof T, string][];
  return [
    ["Least N", beside(ringDegree.actual, ringDegree.formula)],
    ...entries(transforms).flatMap(([name, label]): Row[] =>
      diagonals ? [[`Diagonals of ${label}`, beside(diagonals.actual[name], diagonals.formula[name])]] : [],
    ),
    ...entries(names).map(([name, label]): Row => [label, beside(operations.actual[name], operations.formula?.[name])]),
  ];
}

export function costRows(cost: CostModel): Row[] {
  const { symbols, sizes, keys, onChipMemory: memory, onChipBytes, traffic } = cost;
  const onChip = (label: string, bytes: number): Row => [
    `On chip: ${label}`,
    `${binaryText(bytes)}${bytes > onChipBytes ? `, more than ${binaryText(onChipBytes)}` : ""}`,
  ];
  const offChip = (label: string, parts: CostModel["traffic"]["plain"]): Row => [
    `Off chip: ${label}`,
    `${binaryText(parts.total)}: ciphertexts ${binaryText(parts.ciphertexts)}, keys ${binaryText(parts.keys)}, ` +
      `diagonals ${binaryText(parts.diagonals)}`,
  ];
  return [
    ...countRows(cost),
    [
      "Symbols",
      `N = ${symbols.ringDegree}, log Q = ${Math.round(symbols.logQ)}, L = ${symbols.levels}, ` +
        `k = ${symbols.specialPrimes}, beta = ${symbols.digits}`,
    ],
    ["Limb", binaryText(sizes.limb)],
    ["Ciphertext", binaryText(sizes.ciphertext)],
    ["One key", binaryText(sizes.key)],
    ["All keys", `${whole(keys.count)}, which take ${bytesText(keys.bytes)} in this library's 64-bit words`],
    onChip("KeySwitch", memory.keySwitch),
    onChip("Rot", memory.rotation),
    onChip("HLT, step 1", memory.hltStep1),
    onChip("HLT, step 2", memory.hltStep2),
    onChip("whole product", memory.product),
    onChip("MO-HLT", memory.moHlt),
    offChip("plain HLT", traffic.plain),
    offChip("MO-HLT", traffic.moHlt),
  ];
}

export function costHeading({ onChipBytes }: CostModel): string {
  return `The paper's cost model, for one product with ${binaryText(onChipBytes)} on chip (modelled):`;
}
