import { refuseTextCopy } from "@fame/ckks/internal";
import type { Matrix } from "../matrix.ts";
import { checkFileSize } from "./common/limits.ts";
import { skipLines } from "./common/lines.ts";
import { formatOfPath, isBinaryFormat, type ReadOptions } from "./common/options.ts";
import { Source } from "./common/source.ts";
import type { Spelling } from "./common/spelling.ts";
import { decodeText, startsWith } from "./decode.ts";
import { checkFormat } from "./flags.ts";
import { foreignFile } from "./foreign.ts";
import { NPY_MAGIC, parseNpy } from "./npy.ts";
import { isSafetensors, parseSafetensors } from "./safetensors.ts";
import type { ByteRanges } from "./tensor.ts";
import { parseText, sniffText } from "./text.ts";

export interface ReadResult {
  /** Every entry is finite. */
  readonly matrix: Matrix;
  /** What was skipped or assumed, one printable line each, starting with the file's name. */
  readonly notes: string[];
  /** What the file calls the matrix's columns, if it has a header. */
  readonly columnNames?: readonly string[];
}

const GZIP_MAGIC = "\x1f\x8b";
/** An archive starts with its first file or, if it has none, with its end. */
const ZIP_MAGICS = ["PK\x03\x04", "PK\x05\x06"];

/**
 * Reads a matrix from a file's bytes, which show its format. `name` appears in messages, and its extension is a hint
 * at the format of text. The code for gzip and zip is loaded only for a file that needs it.
 */
export async function parseAnyFile(
  bytes: Uint8Array,
  name: string,
  options: ReadOptions = {},
  spell?: Spelling,
): Promise<ReadResult> {
  const source = new Source(name, options, spell);
  checkFileSize(source, bytes.length);
  const content = isGzip(bytes) ? (await import("./inflate.ts")).gunzip(source, bytes) : bytes;
  if (isGzip(content)) throw source.error("the file is compressed with gzip twice; unpack it once");
  if (!ZIP_MAGICS.some((magic) => startsWith(content, magic))) return parseFile(content, name, options, spell);
  const { parseArchive } = await import("./archives.ts");
  return finish(source, parseArchive(source, content));
}

/** As parseAnyFile, for a file that is neither gzip nor zip. */
export function parseFile(bytes: Uint8Array, name: string, options: ReadOptions = {}, spell?: Spelling): ReadResult {
  const source = new Source(name, options, spell);
  checkFileSize(source, bytes.length);
  return finish(source, parseContent(source, bytes));
}

/** Reads a file of a format that need not be read whole, which is .safetensors. Any other gives undefined. */
export function parseInPart(source: Source, file: ByteRanges): ReadResult | undefined {
  return isSafetensors(file) ? finish(source, parseSafetensors(source, file)) : undefined;
}

function finish(source: Source, matrix: Matrix): ReadResult {
  source.checkLayoutFlags();
  return { matrix, notes: source.notes, columnNames: source.columnNames };
}

function isGzip(bytes: Uint8Array): boolean {
  // A .safetensors file starts with a length, whose bytes can be any.
  return startsWith(bytes, GZIP_MAGIC) && !isSafetensors(bytes);
}

function parseContent(source: Source, bytes: Uint8Array): Matrix {
  if (bytes.length === 0) throw source.error("the file is empty");
  if (isSafetensors(bytes)) return parseSafetensors(source, bytes);
  if (startsWith(bytes, NPY_MAGIC)) {
    checkFormat(source, "npy");
    return parseNpy(source, bytes);
  }
  const foreign = foreignFile(bytes);
  if (foreign) throw source.error(foreign);
  refuseTextCopy(source.name, bytes);
  return parseTextFile(source, bytes);
}

function parseTextFile(source: Source, bytes: Uint8Array): Matrix {
  const { format: stated } = source.options;
  const named = formatOfPath(source.name);
  // Exporters often give CSV a workbook's name, so of the binary formats' names only .npy is held against a file.
  const expected = stated ?? (named === "npy" ? named : undefined);
  if (expected && isBinaryFormat(expected)) {
    throw source.error(`the file does not start as a .${expected} file does; --format names another format`);
  }
  const text = skipLines(source, decodeText(source, bytes));
  if (!/\S/.test(text)) throw source.error("the file is empty");
  const format = stated ?? sniffText(text) ?? (named && !isBinaryFormat(named) ? named : "csv");
  checkFormat(source, format);
  return parseText(source, text, format);
}
