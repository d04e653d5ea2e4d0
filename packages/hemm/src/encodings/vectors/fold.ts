import type { Builder } from "../../program/builder.ts";
import type { ValueId } from "../../program/program.ts";

/** The sum of a value's rotations by each multiple of `to` below `from`. That turns the period `from` into `to`. */
export function foldPeriod(builder: Builder, value: ValueId, from: number, to: number): ValueId {
  let folded = value;
  for (let step = from / 2; step >= to; step /= 2)
    folded = builder.sum(folded, builder.emit({ op: "shift", step }, folded));
  return folded;
}
