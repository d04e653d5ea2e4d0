/** What the command needs of the readers and writers. It may change in any release. */
export { checkFileSize } from "./limits.ts";
export { formatOfPath, MATRIX_FORMATS, type MatrixFormat, type ReadOptions } from "./options.ts";
export { parseFile, type ReadResult } from "./parse.ts";
export { rounder, roundingUnit } from "./round.ts";
export { Source } from "./source.ts";
export { matrixChunks } from "./write.ts";
