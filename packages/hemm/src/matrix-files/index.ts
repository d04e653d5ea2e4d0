/** Plaintext matrix files, in Node and in a browser. */
export { type FormatOptions, formatMatrix, type ParsedMatrix, type ParseOptions, parseMatrix } from "./api.ts";
