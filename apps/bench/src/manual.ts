import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";

/** The text of each file, by its path in `docs`. */
export type ManualFiles = ReadonlyMap<string, string>;

/** Markdown without the padding in its tables, so that a changed figure changes one line. */
function removePadding(markdown: string): string {
  return markdown.replace(/^\|.*/gm, (row) => row.replace(/ +/g, " ").replace(/-{4,}/g, "---"));
}

/** A page with its generated parts replaced. Each part has a name, and stands between two comments that give it. */
export async function fillPage(path: string, parts: Readonly<Record<string, readonly string[]>>): Promise<string> {
  let page = await readFile(path, "utf8");
  for (const [name, paragraphs] of Object.entries(parts)) {
    const start = `<!-- The ${name} starts here. Do not edit it by hand. -->`;
    const end = `<!-- The ${name} ends here. -->`;
    const from = page.indexOf(start);
    const to = page.indexOf(end);
    if (from < 0 || to < from) throw new Error(`${path} needs the lines ${start} and ${end}, in that order.`);
    page = page.slice(0, from) + removePadding([start, ...paragraphs, ""].join("\n\n")) + page.slice(to);
  }
  return page;
}

export async function writeManual(files: ManualFiles, docs: string): Promise<void> {
  for (const [name, text] of files) await writeFile(join(docs, name), text);
}
