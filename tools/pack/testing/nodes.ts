import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../manifest.ts";

const RELEASES = { 20: "20.20.2", 24: "24.21.0" };
const CACHE = join(ROOT, "node_modules/.cache/fame-node");

export const MAJORS = Object.keys(RELEASES).map(Number);

/** A Node of this major version: the running one, or one from its npm package. It is no dependency, as it is large. */
export function nodeBinary(major) {
  if (process.versions.node.startsWith(`${major}.`)) return process.execPath;
  const { platform, arch } = process;
  const name = `${platform === "darwin" && arch === "arm64" ? "node-bin" : "node"}-${platform}-${arch}`;
  const binary = join(CACHE, `${name}-${RELEASES[major]}`);
  if (!existsSync(binary)) {
    mkdirSync(CACHE, { recursive: true });
    const folder = mkdtempSync(join(CACHE, "download-"));
    execFileSync("npm", ["install", "--prefix", folder, "--ignore-scripts", `${name}@${RELEASES[major]}`]);
    renameSync(join(folder, "node_modules", name, "bin/node"), binary);
    rmSync(folder, { recursive: true });
  }
  return binary;
}
