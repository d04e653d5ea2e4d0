import type { Command } from "commander";
import { addExamples } from "../flags/common.ts";
import { defineBinaryOperation } from "../operations/binary.ts";

export function defineCommand(command: Command): void {
  command.description(
    "Add two matrices. A 1x1, a column or a row, such as a bias, is repeated to match the other, as in NumPy. " +
      "This takes no level, unless their scales must first be aligned.",
  );
  defineBinaryOperation(command, { progressLabel: "Adding", name: "add", key: "optional" });
  addExamples(
    command,
    "fame add A.ct B.ct -o C.ct",
    "fame add Y.ct bias.ct --key keys/eval.key -o Z.ct",
    "fame add Y.ct bias.csv --plain-right -o Z.ct",
  );
}
