import { existsSync } from "node:fs";
import { type NamedOperand, planExpression } from "@fame/hemm/internal";
import type { Command } from "commander";
import { Refusal } from "../errors/refusal.ts";
import {
  addPlainFlag,
  type Binding,
  bindingText,
  type PlainFlag,
  parseBindings,
  unusedBindings,
} from "../expressions/bindings.ts";
import { isSizeText, parsePlainNumber } from "../expressions/literals.ts";
import { addReaderFlags, type MatrixReader } from "../expressions/reader.ts";
import { checkFiles } from "../files/check-files.ts";
import { inputName, readEvalKey, readItem } from "../files/input.ts";
import { writeCiphertext } from "../files/output.ts";
import { addExamples, addOutputFlag } from "../flags/common.ts";
import { type Outcome, type Run, setAction } from "../run/action.ts";
import { startProgress } from "../terminal/progress.ts";

interface Options extends PlainFlag {
  readonly key?: string;
  readonly out: string;
}

const namesFile = (binding: Binding): boolean => parsePlainNumber(binding) === undefined;

/** Refuses a size, which stands in for a file only in plan and keygen. */
function refuseSizes(files: readonly Binding[]): void {
  const sized = files.find(({ value }) => isSizeText(value) && !existsSync(value));
  if (!sized) return;
  throw new Refusal(
    "usage",
    `${bindingText(sized)} gives a size, and computing needs the matrix itself. Name its file.`,
  );
}

async function readOperand(run: Run, binding: Binding, reader: MatrixReader): Promise<NamedOperand> {
  const { name, value: path, isPlain } = binding;
  const number = parsePlainNumber(binding);
  if (number !== undefined) {
    if (existsSync(path)) {
      run.warn(
        `${bindingText(binding)} is taken as a number, though a file has that name. To read the file, write ${name}=./${path}.`,
      );
    }
    return { name, value: number };
  }
  const label = `${name} (${inputName(path)})`;
  if (isPlain) {
    const cure = `If it is the encrypted ${name}, write ${name}=${path} without --plain.`;
    return { name: label, value: await reader.read(run, binding, cure) };
  }
  const plaintextAdvice = `To use it unencrypted, write --plain ${name}=${path}.`;
  return { name: label, value: await readItem(path, { kind: "ciphertext", plaintextAdvice }) };
}

/** The expression is planned before the key is read, so that the planner's refusals come at once. */
async function computeExpression(run: Run<Options>, reader: MatrixReader): Promise<Outcome> {
  const [expression, ...encrypted] = run.args;
  const { key: keyPath, out, plain = [] } = run.options;
  const bindings = parseBindings(encrypted, plain, "X=x.ct");
  const files = bindings.filter(namesFile);
  refuseSizes(files);
  reader.checkFlags(files.filter(({ isPlain }) => isPlain));
  checkFiles(run, { inputs: [...files.map(({ value }) => value), keyPath], out });

  // In the library's order, so that the result is the same bit for bit, however the inputs were listed.
  const sorted = bindings.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  const operands = new Map<string, NamedOperand>();
  for (const binding of sorted) operands.set(binding.name, await readOperand(run, binding, reader));
  const planned = planExpression(expression, operands);
  const [unused] = unusedBindings(expression, bindings);
  if (unused) {
    throw new Refusal(
      "usage",
      `The expression never uses ${unused.name}. Check it, or leave out ${bindingText(unused)}.`,
    );
  }
  const key = keyPath === undefined ? undefined : await readEvalKey(keyPath, planned);
  const result = await planned.run(key, { onProgress: startProgress("Computing") });
  return writeCiphertext(out, result);
}

export function defineCommand(command: Command): void {
  command
    .description(
      "Compute an expression, written as in NumPy, on encrypted and plaintext matrices. It runs on any keys that " +
        "suffice. If these do not, it prints the keygen line that would.",
    )
    .argument("<expression>", "such as 'X @ W + b', in quotes; steps are split by ; or new lines")
    .argument("[inputs...]", "NAME=FILE for each ciphertext; - is standard input")
    .option("-k, --key <file>", "eval.key, needed to multiply, move or repeat encrypted entries");
  addPlainFlag(command, "a plaintext input: a matrix file or a number; repeat it for each");
  addOutputFlag(command);
  const reader = addReaderFlags(command, "Reading plaintexts:");
  addExamples(
    command,
    "fame compute 'X @ W + b' X=x.ct --plain W=w.csv --plain b=0.5 --key keys/eval.key -o y.ct",
    "fame compute 'C = X - mean(X, axis=0); C.T @ C / 99' X=x.ct --key keys/eval.key -o cov.ct",
    "fame compute '(A + B) / 2' A=a.ct B=b.ct -o mean.ct",
  );
  setAction<Options>(command, (run) => computeExpression(run, reader));
}
