import type { Command } from "commander";
import { addExamples } from "../flags/common.ts";
import { defineBinaryOperation } from "../operations/binary.ts";

export function defineCommand(command: Command): void {
  command.description(
    "Subtract the right matrix from the left one. A 1x1, a row or a column is repeated to match the other, as in NumPy. " +
      "This takes no level, unless their scales must first be aligned.",
  );
  defineBinaryOperation(command, { progressLabel: "Subtracting", name: "subtract", key: "optional" });
  addExamples(command, "fame subtract A.ct B.ct -o C.ct", "fame subtract X.ct means.csv --plain-right -o centred.ct");
}
