import type { KeyOptions, Shape } from "@fame/hemm";
import { type Command, InvalidArgumentError, Option } from "commander";
import { insecureAllowed } from "../run/insecure.ts";
import { READ_FLAGS } from "./read-flags.ts";

export interface KeyFlags {
  readonly products?: number;
  readonly precision?: number;
}

export function wholeNumber(text: string): number {
  if (/^\d{1,15}$/.test(text) && Number(text) > 0) return Number(text);
  throw new InvalidArgumentError("Give a whole number, 1 or more.");
}

function lineCount(text: string): number {
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a whole number, 0 or more.");
}

export function realNumber(text: string): number {
  const [, digits] = /^[-+]?(\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?$/i.exec(text) ?? [];
  const value = Number(text);
  const underflow = value === 0 && Number(digits) !== 0;
  if (digits && Number.isFinite(value) && !underflow) return value;
  throw new InvalidArgumentError("Give a number that float64 can hold, such as 0.5 or 1e-3.");
}

export function positiveNumber(text: string): number {
  if (realNumber(text) > 0) return Number(text);
  throw new InvalidArgumentError("Give a number above 0.");
}

export function productShape(text: string): Shape {
  const sides = text.split(/[x×,-]/i);
  if (sides.length !== 3) throw new InvalidArgumentError("Give three sides, such as 300x200x100.");
  const [m, l, n] = sides.map(wholeNumber);
  return [m, l, n];
}

export function addKeyFlags(command: Command): void {
  command
    .option("--products <K>", "how many matrix products may follow one another (default: 1)", wholeNumber)
    .option("--precision <BITS>", "bits of a result that are right, counted from its bound (default: 20)", wholeNumber);
}

export interface AlgorithmFlags extends Pick<KeyOptions, "algorithm" | "shape" | "hlt"> {
  readonly params?: KeyOptions["parameters"];
}

/** The library checks the names, and its refusals list the choices. */
export function addAlgorithmFlags(command: Command): void {
  const algorithms = "tile (the default), general, packed, e2dm-s, e2dm-r, huang, hegmm or hegmm-en";
  command
    .optionsGroup("The paper's algorithms and parameters:")
    .option("--algorithm <NAME>", `${algorithms}; all but tile need --shape`)
    .option("--hlt <METHOD>", "how general and the baselines run a linear transform: plain, mo-hlt or bsgs")
    .option("--params <SET>", "paper-a, paper-b or paper-c, which all need --allow-insecure")
    .optionsGroup("Options:");
}

export function keyOptionsOf({
  products,
  precision,
  algorithm,
  shape,
  hlt,
  params,
}: KeyFlags & AlgorithmFlags): KeyOptions {
  return { products, precision, algorithm, shape, hlt, parameters: params, allowInsecure: insecureAllowed() };
}

export function addOutputFlag(command: Command): void {
  command.requiredOption("-o, --out <file>", "where to write the ciphertext; - is standard output");
}

/** The flags that say how to read a plaintext matrix. */
export function addReadFlags(command: Command, heading: string): Option[] {
  return READ_FLAGS.map(({ flags, description, choices, counts }) => {
    const option = new Option(flags, description).helpGroup(heading);
    if (choices) option.choices(choices);
    if (counts) option.argParser(lineCount);
    command.addOption(option);
    return option;
  });
}

export function addExamples(command: Command, ...lines: string[]): void {
  command.addHelpText("after", `\nExamples:\n${lines.map((line) => `  ${line}`).join("\n")}`);
}
