import type { KeyOptions } from "@fame/hemm";
import type { Command } from "commander";
import { insecureAllowed } from "../run/insecure.ts";
import { parsePositiveInteger } from "./values.ts";

export interface KeyFlags {
  readonly products?: number;
  readonly precision?: number;
}

export function addKeyFlags(command: Command): void {
  command
    .option("--products <K>", "how many matrix products may follow one another (default: 1)", parsePositiveInteger)
    .option(
      "--precision <BITS>",
      "bits of a result that are right, counted from its bound (default: 20)",
      parsePositiveInteger,
    );
}

export interface AlgorithmFlags extends Pick<KeyOptions, "algorithm" | "shape" | "hlt"> {
  readonly params?: KeyOptions["parameters"];
}

/** Adds --algorithm, --hlt and --params. They list no choices: the library checks the names, and its refusals list them. */
export function addAlgorithmFlags(command: Command): void {
  const algorithms = "tile (the default), general, packed, e2dm-s, e2dm-r, huang, hegmm or hegmm-en";
  command
    .optionsGroup("The paper's algorithms and parameters:")
    .option("--algorithm <NAME>", `${algorithms}; all but tile need --shape`)
    .option("--hlt <METHOD>", "how general and the baselines run a linear transform: plain, mo-hlt or bsgs")
    .option("--params <SET>", "paper-a, paper-b or paper-c, which all need --allow-insecure")
    .optionsGroup("Options:");
}

/** The library's options for the keys that the flags describe. */
export function keyOptionsOf(flags: KeyFlags & AlgorithmFlags): KeyOptions {
  const { products, precision, algorithm, shape, hlt, params } = flags;
  return { products, precision, algorithm, shape, hlt, parameters: params, allowInsecure: insecureAllowed() };
}
