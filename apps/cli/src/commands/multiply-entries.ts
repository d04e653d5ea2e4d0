import type { Command } from "commander";
import { addExamples } from "../flags/common.ts";
import { defineBinaryOperation } from "../operations/binary.ts";

export function defineCommand(command: Command): void {
  command.description(
    "Multiply two matrices entry by entry. A 1x1, a row or a column is repeated to match the other, as in NumPy. " +
      "This takes one level.",
  );
  defineBinaryOperation(command, { progressLabel: "Multiplying entries", name: "multiplyEntries", key: "required" });
  addExamples(
    command,
    "fame multiply-entries H.ct H.ct --key keys/eval.key -o squares.ct",
    "fame multiply-entries X.ct mask.csv --plain-right -k keys/eval.key -o Y.ct",
  );
}
