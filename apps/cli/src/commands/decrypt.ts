import { type DecryptedMatrix, decrypt } from "@fame/hemm";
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
import { checkFiles } from "../files/check-files.ts";
import { inputName, readItem, workOnFiles } from "../files/input.ts";
import { isStandardOutput, writeOutput } from "../files/output.ts";
import { outputOfPath } from "../files/output-format.ts";
import { addExamples } from "../flags/common.ts";
import { type Outcome, type Run, setAction } from "../run/action.ts";
import { startProgress } from "../terminal/progress.ts";
import { boundText, numberText, sizeText } from "../terminal/text.ts";

interface Options {
  readonly key: string;
  readonly out?: string;
  readonly format?: OutputFormat;
}

/** The matrix as a list of rows, without the digits below its error bound. */
function roundedRows({ rows, cols, data, errorBound }: DecryptedMatrix): number[][] {
  const round = rounder(errorBound);
  return Array.from({ length: rows }, (_, row) => {
    const entries = data.subarray(row * cols, (row + 1) * cols);
    return Array.from(entries, round);
  });
}

async function decryptFile(run: Run<Options>): Promise<Outcome> {
  const [path] = run.args;
  const { key: keyPath, out = "-" } = run.options;
  const output = outputOfPath(out, run.options.format);
  const { format } = output;
  const goesInReport = run.json && isStandardOutput(out);
  if (goesInReport && run.options.format && format !== "json") {
    throw new Refusal("usage", `--json takes standard output, so --format ${format} needs -o with the name of a file.`);
  }
  checkFiles(run, { inputs: [path, keyPath], out, isText: !isBinaryFormat(format) });

  const key = await readItem(keyPath, { kind: "secret-key" });
  const encrypted = await readItem(path, { kind: "ciphertext" });
  // The library's own check, called here so that its refusal says which file has which fingerprint.
  checkSameKeygen(provenanceOf(encrypted, inputName(path)), provenanceOf(key, inputName(keyPath)));
  checkOutputShape(output, encrypted.cols);
  const onProgress = startProgress("Decrypting");
  const matrix = await workOnFiles([path], () => decrypt(encrypted, key, { onProgress }));

  const { rows, cols, errorBound } = matrix;
  if (!goesInReport) {
    const chunks = await matrixChunks(matrix, { ...output, errorBound });
    await writeOutput(out, chunks);
  }
  for (const warning of matrix.warnings) run.warn(warning);

  const unit = roundingUnit(errorBound);
  const writtenBound = errorBound + unit / 2;
  const result = goesInReport ? { data: roundedRows(matrix) } : { out, format };
  const opening = isStandardOutput(out) ? "Decrypted" : `Wrote ${out}:`;
  return {
    fields: { rows, cols, errorBound: writtenBound, roundedTo: unit, ...result },
    summary: `${opening} ${sizeText(matrix)}, rounded to ${numberText(unit)}, error bound ${boundText(writtenBound)}`,
  };
}

export function defineCommand(command: Command): void {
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
  setAction(command, decryptFile);
}
