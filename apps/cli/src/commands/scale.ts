import { multiplyScalar } from "@fame/hemm";
import type { Command } from "commander";
import { about, readItem } from "../files/input.ts";
import { checkFiles, writeCiphertext } from "../files/output.ts";
import { addExamples, addOutputFlag, realNumber } from "../flags/options.ts";
import { setAction } from "../run/action.ts";
import { progress } from "../terminal/progress.ts";

export function define(command: Command): void {
  command
    .description("Multiply every entry by a number. This takes no level and no key.")
    .argument("<matrix>", "a ciphertext; - is standard input")
    .argument("<factor>", "a number, such as 0.5, -2 or 1e-3", realNumber);
  addOutputFlag(command);
  addExamples(command, "fame scale A.ct 0.5 -o half.ct", "fame scale A.ct -1 -o negated.ct");
  setAction<{ out: string }>(command, async (run) => {
    const [path, factor] = run.args;
    checkFiles(run, [path], run.options.out, true);
    const matrix = await readItem(path, "ciphertext");
    const onProgress = progress("Scaling");
    const result = await multiplyScalar(matrix, Number(factor), { onProgress }).catch((error: unknown) => {
      throw about([path], error);
    });
    return writeCiphertext(run.options.out, result);
  });
}
