import type { Command } from "commander";
import { addExamples } from "../flags/common.ts";
import { defineBinaryOperation } from "../operations/binary.ts";

export function defineCommand(command: Command): void {
  command.description(
    "Multiply two matrices of one shape entry by entry. A single row is repeated to match the other. " +
      "This takes one level.",
  );
  defineBinaryOperation(command, { progressLabel: "Multiplying entries", name: "multiplyEntries", key: "required" });
  addExamples(
    command,
    "fame multiply-entries H.ct H.ct --key keys/eval.key -o squares.ct",
    "fame multiply-entries X.ct mask.csv --plain-right -k keys/eval.key -o Y.ct",
  );
}
