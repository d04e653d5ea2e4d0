export { MatrixFileError, printable } from "./errors.ts";
export { MAX_ENTRIES, MAX_FILE_BYTES, MAX_SIDE } from "./limits.ts";
export {
  formatOfPath,
  MATRIX_FORMATS,
  type MatrixFormat,
  READ_FLAGS,
  type ReadFlag,
  type ReadOptions,
} from "./options.ts";
export { parseMatrix, type ReadResult } from "./parse.ts";
export { readMatrix } from "./read.ts";
export { roundingUnit } from "./round.ts";
export type { Matrix } from "./source.ts";
export { formatMatrix, type WriteOptions } from "./write.ts";
