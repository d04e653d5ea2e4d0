import { type ParsedMatrix, type ParseOptions, parseMatrix } from "@fame/hemm/matrix-files";

const MAX_FILE_BYTES = 50e6;

/** Reads a pasted or chosen matrix as the fame command would. `options.name` starts every message. */
export async function readInput(source: string | Blob, options: ParseOptions): Promise<ParsedMatrix> {
  if (typeof source === "string") return parseMatrix(source, options);
  if (source.size > MAX_FILE_BYTES) {
    throw new Error(`${options.name}: the file is over 50 MB; encrypt it with the fame command`);
  }
  return parseMatrix(await source.arrayBuffer(), options);
}
