import { planTransposeOf } from "@fame/hemm/internal";
import type { Command } from "commander";
import { checkFiles } from "../files/check-files.ts";
import { inputName, readEvalKey, readItem, workOnFiles } from "../files/input.ts";
import { writeCiphertext } from "../files/output.ts";
import { addExamples, addOutputFlag } from "../flags/common.ts";
import { setAction } from "../run/action.ts";
import { startProgress } from "../terminal/progress.ts";

export function defineCommand(command: Command): void {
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
    const [path] = run.args;
    const { key: keyPath, out } = run.options;
    checkFiles(run, { inputs: [path, keyPath], out });
    const matrix = await readItem(path, { kind: "ciphertext" });
    const planned = await workOnFiles([path], () => planTransposeOf({ name: inputName(path), value: matrix }));
    const key = await readEvalKey(keyPath, planned);
    const onProgress = startProgress("Transposing");
    const result = await workOnFiles([path], () => planned.run(key, { onProgress }));
    return writeCiphertext(out, result);
  });
}
