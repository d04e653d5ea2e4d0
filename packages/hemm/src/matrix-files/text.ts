import type { Matrix } from "../matrix.ts";
import { parseJson } from "./json.ts";
import { parseMatrixMarket } from "./matrix-market.ts";
import type { MatrixFormat } from "./options.ts";
import type { Source } from "./source.ts";
import { parseTable } from "./table/table.ts";

/** The format that the start of decoded text shows, if it shows one. */
export function sniffText(text: string): MatrixFormat | undefined {
  const head = text.trimStart().slice(0, 4096);
  if (/^%%?MatrixMarket/i.test(head)) return "mtx";
  const content = head.replace(/^(?:(?:\/\/|```).*\n\s*)+/, "");
  return /^(?:\{\s*["}]|\[\s*[-[{\]"\d/])/.test(content) ? "json" : undefined;
}

/** Reads decoded text in one of the text formats. */
export function parseText(source: Source, text: string, format: MatrixFormat): Matrix {
  if (format === "json") return parseJson(source, text);
  return format === "mtx" ? parseMatrixMarket(source, text) : parseTable(source, text);
}
