import type { Command } from "commander";
import { addExamples } from "../flags/options.ts";
import { defineBinary } from "../operations/binary.ts";
import { addSubmitFlags, wantsQueue } from "../queue/flags.ts";

export function define(command: Command): void {
  command.description(
    "Multiply an m x l matrix by an l x n one. This takes two levels, which is one of the products that the keys " +
      "allow. With a plaintext operand it takes one level, and less time.",
  );
  defineBinary(command, {
    activity: "Multiplying",
    name: "multiply",
    key: "required",
    async delegate(run) {
      const { options } = run;
      if (!wantsQueue(options)) return undefined;
      return (await import("../queue/submit.ts")).Submitter.open({ ...run, options });
    },
  });
  addSubmitFlags(command);
  addExamples(
    command,
    "fame multiply A.ct B.ct --key keys/eval.key -o C.ct",
    "fame multiply X.ct W.csv --plain-right --key keys/eval.key -o Y.ct",
    "fame multiply A.ct B.ct --key keys/eval.key -o C.ct --queue redis://localhost --store /mnt/shared/fame",
  );
}
