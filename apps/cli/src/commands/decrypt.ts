import { decrypt } from "@fame/hemm";
import { checkSameKeygen, provenanceOf } from "@fame/hemm/internal";
import {
  checkOutputShape,
  isBinaryFormat,
  matrixChunks,
  OUTPUT_FORMATS,
  type OutputFormat,
  rounder,
  roundingUnit,
} from "@fame/hemm/internal/matrix-files";
import { type Command, Option } from "commander";
import { Refusal } from "../errors/refusal.ts";
import { about, inputName, readItem } from "../files/input.ts";
import { checkFiles, isStandardOutput, writeOutput } from "../files/output.ts";
import { outputOfPath } from "../files/output-format.ts";
import { addExamples } from "../flags/options.ts";
import { type Outcome, type Run, setAction } from "../run/action.ts";
import { progress } from "../terminal/progress.ts";
import { boundText, numberText, sizeText } from "../terminal/text.ts";

interface Options {
  readonly key: string;
  readonly out?: string;
  readonly format?: OutputFormat;
}

async function work(run: Run<Options>): Promise<Outcome> {
  const [path] = run.args;
  const { key: keyPath, out = "-" } = run.options;
  const output = outputOfPath(out, run.options.format);
  const { format } = output;
  const inReport = run.json && isStandardOutput(out);
  if (inReport && run.options.format && format !== "json") {
    throw new Refusal("usage", `--json takes standard output, so --format ${format} needs -o with the name of a file.`);
  }
  checkFiles(run, [path, keyPath], out, isBinaryFormat(format));
  const key = await readItem(keyPath, "secret-key");
  const encrypted = await readItem(path, "ciphertext");
  checkSameKeygen(provenanceOf(encrypted, inputName(path)), provenanceOf(key, inputName(keyPath)));
  checkOutputShape(output, encrypted.cols);
  const matrix = await decrypt(encrypted, key, { onProgress: progress("Decrypting") }).catch((error: unknown) => {
    throw about([path], error);
  });

  const { rows, cols, data, errorBound } = matrix;
  const [round, unit] = [rounder(errorBound), roundingUnit(errorBound)];
  if (!inReport) await writeOutput(out, await matrixChunks(matrix, { ...output, errorBound }));
  for (const warning of matrix.warnings) run.warn(warning);
  const row = (_: unknown, i: number): number[] => Array.from(data.subarray(i * cols, (i + 1) * cols), round);
  const result = inReport ? { data: Array.from({ length: rows }, row) } : { out, format };
  const writtenBound = errorBound + unit / 2;
  const done = isStandardOutput(out) ? "Decrypted" : `Wrote ${out}:`;
  return {
    fields: { rows, cols, errorBound: writtenBound, roundedTo: unit, ...result },
    summary: `${done} ${sizeText(matrix)}, rounded to ${numberText(unit)}, error bound ${boundText(writtenBound)}`,
  };
}

export function define(command: Command): void {
  command
    .description(
      "Decrypt a matrix. Only the digits above the error bound are written, and that bound goes to standard error.",
    )
    .argument("<matrix>", "a ciphertext; - is standard input")
    .requiredOption("-k, --key <file>", "secret.key")
    .option(
      "-o, --out <file>",
      "where to write the matrix; a name that ends in .gz is compressed (default: standard output)",
    )
    .addOption(
      new Option("--format <name>", "the format, if not that of -o's extension or else CSV").choices(OUTPUT_FORMATS),
    );
  addExamples(
    command,
    "fame decrypt C.ct --key keys/secret.key",
    "fame decrypt C.ct --key keys/secret.key -o C.npy",
    "fame decrypt C.ct --key keys/secret.key --json | jq .data",
  );
  setAction(command, work);
}
