import type { Matrix } from "../matrix.ts";
import { decodeText, startsWith } from "./decode.ts";
import { checkFileSize } from "./limits.ts";
import { skipLines } from "./lines.ts";
import { NPY_MAGIC, parseNpy } from "./npy.ts";
import { formatOfPath, type MatrixFormat, type ReadOptions } from "./options.ts";
import { Source } from "./source.ts";
import type { Spelling } from "./spelling.ts";
import { parseText, sniffText } from "./text.ts";

export interface ReadResult {
  /** Every entry is finite. */
  readonly matrix: Matrix;
  /** What was skipped or assumed, one printable line each, starting with the file's name. */
  readonly notes: string[];
}

/** Flags that would change the matrix or its text, with the formats that can honour them. Elsewhere they are refused. */
const SHAPING_FLAGS: readonly (readonly [keyof ReadOptions, string, readonly MatrixFormat[]])[] = [
  ["header", "--header", ["csv", "tsv", "text", "json"]],
  ["rowLabels", "--row-labels", ["csv", "tsv", "text", "json"]],
  ["skipLines", "--skip-lines", ["csv", "tsv", "text", "json", "mtx"]],
  ["skipFooter", "--skip-footer", ["csv", "tsv", "text"]],
  ["delimiter", "--delimiter", ["csv", "tsv", "text"]],
  ["decimal", "--decimal", ["csv", "tsv", "text", "json"]],
  ["encoding", "--encoding", ["csv", "tsv", "text", "json", "mtx"]],
  ["orient", "--orient", ["json"]],
  ["vector", "--vector", ["json", "npy"]],
];

/** Reads a matrix from a file's bytes. `name` appears in messages, and its extension is a hint at the format. */
export function parseFile(bytes: Uint8Array, name: string, options: ReadOptions = {}, spell?: Spelling): ReadResult {
  const source = new Source(name, options, spell);
  checkFileSize(source, bytes.length);
  const matrix = parse(source, bytes);
  source.checkLayoutFlags();
  return { matrix, notes: source.notes };
}

function parse(source: Source, bytes: Uint8Array): Matrix {
  if (bytes.length === 0) throw source.error("the file is empty");
  const { format: stated } = source.options;
  const named = formatOfPath(source.name);
  const npy = startsWith(bytes, NPY_MAGIC);
  if ((stated ?? (npy ? "npy" : named)) === "npy") {
    if (!npy) throw source.error("the file does not start as a .npy file does; --format names another format");
    checkFlags(source, "npy");
    return parseNpy(source, bytes);
  }
  const text = skipLines(source, decodeText(source, bytes));
  if (!/\S/.test(text)) throw source.error("the file is empty");
  const format = stated ?? sniffText(text) ?? named ?? "csv";
  checkFlags(source, format);
  return parseText(source, text, format);
}

function checkFlags(source: Source, format: MatrixFormat): void {
  for (const [key, flag, formats] of SHAPING_FLAGS) {
    if (source.options[key] && !formats.includes(format))
      throw source.error(`${flag} does not apply to ${format} files`);
  }
}
