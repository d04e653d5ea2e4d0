export { type WriteOptions, writeAtomically } from "./files/atomic.ts";
export { load, save } from "./files/disk.ts";
