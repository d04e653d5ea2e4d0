import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Results } from "../results/results.ts";
import { asMarkdown, preambleOf, sectionsOf } from "./write.ts";

const PAGE = "paper-results.md";
const START = "<!-- The report starts here. Do not edit it by hand. -->";
const END = "<!-- The report ends here. -->";

/** Without its padding, a changed figure changes one line of a table. */
function unpadded(markdown: string): string {
  return markdown.replace(/^\|.*/gm, (row) => row.replace(/ +/g, " ").replace(/-{4,}/g, "---"));
}

/** The manual's files for a run, by their paths in `docs`: its page, its charts and the results that make them again. */
export async function manualFiles(results: Results, docs: string): Promise<Map<string, string>> {
  const page = await readFile(join(docs, PAGE), "utf8");
  const from = page.indexOf(START);
  const to = page.indexOf(END);
  if (from < 0 || to < from) throw new Error(`${PAGE} needs the lines ${START} and ${END}, in that order.`);
  const sections = await sectionsOf(results);
  const report = unpadded([START, ...preambleOf(results), ...asMarkdown(sections, "results/"), ""].join("\n\n"));
  return new Map([
    [PAGE, page.slice(0, from) + report + page.slice(to)],
    ["results/paper.json", `${JSON.stringify(results)}\n`],
    ...sections.flatMap((each) => ("svg" in each ? [[`results/${each.id}.svg`, `${each.svg}\n`] as const] : [])),
  ]);
}

export async function writeManual(results: Results, docs: string): Promise<void> {
  for (const [name, text] of await manualFiles(results, docs)) await writeFile(join(docs, name), text);
}
