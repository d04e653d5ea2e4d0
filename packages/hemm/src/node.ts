export { type LoadOptions, load, type SaveOptions, save } from "./files/disk.ts";
