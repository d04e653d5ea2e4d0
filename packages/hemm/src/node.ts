export { type WriteOptions, writeAtomically } from "./files/atomic.ts";
export { type LoadOptions, load, type SaveOptions, save } from "./files/disk.ts";
