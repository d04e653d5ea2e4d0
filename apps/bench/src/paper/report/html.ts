import { type Entry, TAGS, type Table } from "./table.ts";

interface Chart {
  /** Names its SVG file and its anchor. */
  readonly id: string;
  readonly title: string;
  readonly note: string;
  readonly svg: string;
}

export type Section = Table | Chart;

const STYLE = `
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2128; background: white; max-width: 1000px; margin: 2rem auto; padding: 0 1rem; }
h1 { margin-bottom: 0.3rem; }
h2 { font-size: 1.2rem; margin: 2.2rem 0 0.3rem; }
p { margin: 0.3rem 0 0.7rem; color: #444c56; }
nav { columns: 3 16rem; font-size: 13px; margin-top: 1rem; }
nav a { display: block; color: #0969da; text-decoration: none; }
svg { max-width: 100%; height: auto; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; font-size: 13.5px; font-variant-numeric: tabular-nums; }
th, td { padding: 0.25rem 0.6rem; text-align: left; vertical-align: top; border-bottom: 1px solid #e1e4e8; }
th { border-bottom: 2px solid #8c959f; vertical-align: bottom; }
td.figure, .short { white-space: nowrap; }
.figure { text-align: right; }
small { display: inline-block; width: 2.9em; margin-left: 0.3em; text-align: left; font-size: 10.5px; }
.measured { color: #116329; }
.modelled { color: #8a5300; font-style: italic; }
`;

/** A cell no longer than this is kept on one line. */
const SHORT_CELL_LENGTH = 16;

function escapeHtml(text: string): string {
  return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function paragraph(text: string): string {
  return `<p>${escapeHtml(text)
    .replace(/`([^`]+)`/g, "<code>$1</code>")
    .replaceAll("\n", "<br>")}</p>`;
}

function tableAsHtml({ columns, textColumns: words, rows }: Table): string {
  const cell = (tag: string) => (entry: Entry, at: number) => {
    const text = typeof entry === "string" ? entry : entry.text;
    const mark =
      typeof entry === "string"
        ? ""
        : `<small class="${entry.source}" title="${entry.source}">${TAGS[entry.source]}</small>`;
    const style = at >= words ? "figure" : text.length <= SHORT_CELL_LENGTH ? "short" : "words";
    return `<${tag} class="${style}">${escapeHtml(text)}${mark}</${tag}>`;
  };
  const body = rows.map((row) => `<tr>${row.map(cell("td")).join("")}</tr>`).join("\n");
  return `<div class="scroll"><table><thead><tr>${columns.map(cell("th")).join("")}</tr></thead><tbody>\n${body}\n</tbody></table></div>`;
}

/** The report as one HTML file, with no script and nothing to fetch. */
export function renderPage(title: string, preamble: readonly string[], sections: readonly Section[]): string {
  const parts = sections.map((section) => {
    const content = "svg" in section ? section.svg : tableAsHtml(section);
    return `<section id="${section.id}">\n<h2>${escapeHtml(section.title)}</h2>\n${paragraph(section.note)}\n${content}\n</section>`;
  });
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeHtml(title)}</title>
<style>${STYLE}</style>
<h1>${escapeHtml(title)}</h1>
${preamble.map(paragraph).join("\n")}
<nav>${sections.map((section) => `<a href="#${section.id}">${escapeHtml(section.title)}</a>`).join("")}</nav>
${parts.join("\n")}
</html>
`;
}
