import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT: string = fileURLToPath(new URL("../../..", import.meta.url));

export function read(path: string): string {
  return readFileSync(join(ROOT, path), "utf8");
}

/** Every Markdown file of the project, from its root. */
export function pages(folder = ""): string[] {
  return readdirSync(join(ROOT, folder), { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) return /^(\.|node_modules$|dist$|bench-results$)/.test(entry.name) ? [] : pages(path);
    return path.endsWith(".md") ? [path] : [];
  });
}

/** A page without its fenced blocks. */
export function proseOf(page: string): string {
  return read(page).replace(/^```.*?^```$/gms, "");
}

/** A page's fenced blocks, in order. */
export function fencedBlocks(page: string): { language: string; code: string }[] {
  return [...read(page).matchAll(/^```(\w*)\n(.*?)^```$/gms)].map(([, language, code]) => ({ language, code }));
}

/** The fenced blocks of one language. */
export function blocksOf(page: string, language: string): string[] {
  return fencedBlocks(page).flatMap((block) => (block.language === language ? [block.code] : []));
}
