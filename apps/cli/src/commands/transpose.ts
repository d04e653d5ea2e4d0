import { planTransposeOf } from "@fame/hemm/internal";
import type { Command } from "commander";
import { aboutFiles, inputName, readEvalKey, readItem } from "../files/input.ts";
import { checkFiles, writeCiphertext } from "../files/output.ts";
import { addExamples, addOutputFlag } from "../flags/options.ts";
import { setAction } from "../run/action.ts";
import { progress } from "../terminal/progress.ts";

export function define(command: Command): void {
  command
    .description("Transpose a matrix. This takes the keys' spare level, so the default keys allow X'X.")
    .argument("<matrix>", "a ciphertext; - is standard input")
    .requiredOption("-k, --key <file>", "eval.key");
  addOutputFlag(command);
  addExamples(
    command,
    "fame transpose X.ct --key keys/eval.key -o Xt.ct",
    "fame multiply Xt.ct X.ct --key keys/eval.key -o gram.ct",
  );
  setAction<{ key: string; out: string }>(command, async (run) => {
    const [[path], options] = [run.args, run.options];
    checkFiles(run, [path, options.key], options.out, true);
    const matrix = await readItem(path, "ciphertext");
    const planned = await aboutFiles([path], async () => planTransposeOf({ name: inputName(path), value: matrix }));
    const key = await readEvalKey(options.key, planned);
    const result = await aboutFiles([path], () => planned.run(key, { onProgress: progress("Transposing") }));
    return writeCiphertext(options.out, result);
  });
}
