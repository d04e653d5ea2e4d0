export { type LoadOptions, load, type SaveOptions, save } from "./api/disk.ts";
