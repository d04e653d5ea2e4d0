import type { CostModel } from "@fame/hemm";
import { bytesText, type Row } from "./text.ts";

export const MEBIBYTE = 2 ** 20;
const GIBIBYTE = 2 ** 30;

const TRANSFORM_LABELS = { sigma: "sigma", tau: "tau", epsilon: "epsilon, all k", omega: "omega, all k" } as const;
const OPERATION_LABELS = { add: "Add", mult: "Mult", cmult: "CMult", rot: "Rot", depth: "Depth" } as const;

const integerText = (value: number): string => value.toLocaleString("en-US");

/** A size in MiB or GiB. Those are the paper's units, so that its figures can be compared. */
function binaryBytesText(bytes: number): string {
  const unit = bytes >= GIBIBYTE ? { name: "GiB", bytes: GIBIBYTE } : { name: "MiB", bytes: MEBIBYTE };
  const amount = (bytes / unit.bytes).toLocaleString("en-US", { maximumSignificantDigits: 3 });
  return `${amount} ${unit.name}`;
}

/** A count, beside what the paper's formula gives where it has one. */
function countText(actual: number, formula: number | undefined): string {
  if (formula === undefined) return integerText(actual);
  return `${integerText(actual)} (formula: ${integerText(formula)})`;
}

function diagonalRows({ diagonals }: CostModel): Row[] {
  if (!diagonals) return [];
  const names = Object.keys(TRANSFORM_LABELS) as (keyof typeof TRANSFORM_LABELS)[];
  return names.map((name) => [
    `Diagonals of ${TRANSFORM_LABELS[name]}`,
    countText(diagonals.actual[name], diagonals.formula[name]),
  ]);
}

function operationRows({ operations }: CostModel): Row[] {
  const names = Object.keys(OPERATION_LABELS) as (keyof typeof OPERATION_LABELS)[];
  return names.map((name) => [OPERATION_LABELS[name], countText(operations.actual[name], operations.formula?.[name])]);
}

export function costRows(cost: CostModel): Row[] {
  const { ringDegree, symbols, sizes, keys, onChipMemory: memory, onChipBytes, traffic } = cost;
  const onChip = (label: string, bytes: number): Row => {
    const excess = bytes > onChipBytes ? `, more than ${binaryBytesText(onChipBytes)}` : "";
    return [`On chip: ${label}`, `${binaryBytesText(bytes)}${excess}`];
  };
  const offChip = (label: string, parts: CostModel["traffic"]["plain"]): Row => [
    `Off chip: ${label}`,
    `${binaryBytesText(parts.total)}: ciphertexts ${binaryBytesText(parts.ciphertexts)}, keys ${binaryBytesText(parts.keys)}, ` +
      `diagonals ${binaryBytesText(parts.diagonals)}`,
  ];
  return [
    ["Least N", countText(ringDegree.actual, ringDegree.formula)],
    ...diagonalRows(cost),
    ...operationRows(cost),
    [
      "Symbols",
      `N = ${symbols.ringDegree}, log Q = ${Math.round(symbols.logQ)}, L = ${symbols.levels}, ` +
        `k = ${symbols.specialPrimes}, beta = ${symbols.digits}`,
    ],
    ["Limb", binaryBytesText(sizes.limb)],
    ["Ciphertext", binaryBytesText(sizes.ciphertext)],
    ["One key", binaryBytesText(sizes.key)],
    ["All keys", `${integerText(keys.count)}, which take ${bytesText(keys.bytes)} in this library's 64-bit words`],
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
  return `The paper's cost model, for one product with ${binaryBytesText(onChipBytes)} on chip (modelled):`;
}
