import { join } from "node:path";
import { fillPage, type ManualFiles } from "../../manual.ts";
import type { Results } from "../results/results.ts";
import { asMarkdown, preambleOf, sectionsOf } from "./write.ts";

const PAGE = "paper-results.md";

/** The manual's files for a run: its page, its charts, and the results that make them again. */
export async function paperFiles(results: Results, docs: string): Promise<ManualFiles> {
  // In the manual, the peers are on the performance page.
  const sections = (await sectionsOf(results)).filter(({ id }) => id !== "peers");
  const report = [...preambleOf(results), ...asMarkdown(sections, "results/")];
  const files = new Map([
    [PAGE, await fillPage(join(docs, PAGE), { report })],
    ["results/paper.json", `${JSON.stringify(results)}\n`],
  ]);
  for (const section of sections) {
    if ("svg" in section) files.set(`results/${section.id}.svg`, `${section.svg}\n`);
  }
  return files;
}
