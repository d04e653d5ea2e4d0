import type { Parameters } from "@fame/ckks";
import { modulusAt } from "@fame/ckks/internal";
import type { Side } from "../program/program.ts";

/** How a program's levels and scales map onto CKKS parameters. */
export interface Setting {
  readonly parameters: Parameters;
  /** How many primes one of the program's levels is. */
  readonly step: number;
  /** The CKKS level at which every input starts. */
  readonly level: number;
  /** Of each input. */
  readonly scales: readonly number[];
  /** What masks on each side, and constants, multiply the scale by. Default: 1. */
  readonly gains?: Partial<Record<Side | "constant", number>>;
}

/** What one Rescale divides by. */
export function divisorAt({ parameters, step }: Pick<Setting, "parameters" | "step">, level: number): number {
  return Number(modulusAt(parameters, level, level - step));
}

/** The scale of a mask or a constant: what the Rescale after it will divide by, times its gain. */
export function plaintextScale(setting: Setting, level: number, role: Side | "constant" | undefined): number {
  return divisorAt(setting, level) * ((role && setting.gains?.[role]) ?? 1);
}

/** Equal for settings that give equal analyses. */
export function settingKey({
  parameters,
  step,
  level,
  scales,
  gains,
}: Omit<Setting, "scales"> & Partial<Setting>): string {
  const { logN, q, p, digits } = parameters;
  return [logN, q, p, digits.length, step, level, scales, gains?.left, gains?.right, gains?.constant].join(" ");
}
