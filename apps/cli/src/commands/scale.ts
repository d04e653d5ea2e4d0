import { multiplyScalar } from "@fame/hemm";
import type { Command } from "commander";
import { checkFiles } from "../files/check-files.ts";
import { readItem, workOnFiles } from "../files/input.ts";
import { writeCiphertext } from "../files/output.ts";
import { addExamples, addOutputFlag } from "../flags/common.ts";
import { parseNumber } from "../flags/values.ts";
import { setAction } from "../run/action.ts";
import { startProgress } from "../terminal/progress.ts";

export function defineCommand(command: Command): void {
  command
    .description("Multiply every entry by a number. This takes no level and no key.")
    .argument("<matrix>", "a ciphertext; - is standard input")
    .argument("<factor>", "a number, such as 0.5, -2 or 1e-3", parseNumber);
  addOutputFlag(command);
  addExamples(command, "fame scale A.ct 0.5 -o half.ct", "fame scale A.ct -1 -o negated.ct");
  setAction<{ out: string }>(command, async (run) => {
    const [path, factor] = run.args;
    const { out } = run.options;
    checkFiles(run, { inputs: [path], out });
    const matrix = await readItem(path, { kind: "ciphertext" });
    const onProgress = startProgress("Scaling");
    const result = await workOnFiles([path], () => multiplyScalar(matrix, Number(factor), { onProgress }));
    return writeCiphertext(out, result);
  });
}
