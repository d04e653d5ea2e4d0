import { describeValue, FameError } from "@fame/math/internal";
import { type CostModel, modelCost, U280_BYTES } from "../encodings/paper/cost/model.ts";
import { encryptedProductProgram } from "../planner/operations/product.ts";
import { generalSwitchingKeys } from "../planner/parameters/switching-keys.ts";
import { chooseProfile, DEFAULT_SHAPE, type KeyOptions } from "./key-options.ts";

export interface CostOptions extends KeyOptions {
  /** The on-chip memory that `traffic` is for. Default: the Alveo U280's 43 MiB. */
  readonly onChipBytes?: number;
}

/** Counts, sizes, on-chip memory and off-chip traffic, all modelled. It makes no key, so it refuses none as too large. */
export function costModel(options: CostOptions = {}): CostModel {
  const profile = chooseProfile(options, ["onChipBytes"]);
  const { shape = [...DEFAULT_SHAPE], onChipBytes = U280_BYTES } = options;
  if (!(Number.isFinite(onChipBytes) && onChipBytes >= 0)) {
    throw new FameError(
      "invalid-input",
      `The on-chip memory (onChipBytes, --on-chip) must be a number, 0 or more, not ${describeValue(onChipBytes)}.`,
    );
  }
  const program = encryptedProductProgram(profile, shape);
  const keys = generalSwitchingKeys(profile);
  return modelCost({ profile, isSetA: options.parameters === "paper-a", shape, program, keys, onChipBytes });
}
