import type { Matrix } from "../matrix.ts";
import { isArrayLiteral, LiteralReader } from "./array-literal.ts";
import type { MatrixFormat } from "./common/options.ts";
import type { Source } from "./common/source.ts";
import { matrixOfJson } from "./json.ts";
import { JsonReader } from "./json-syntax.ts";
import { parseMatrixMarket } from "./matrix-market.ts";
import { parseTable } from "./table/table.ts";

/** The format that the start of decoded text shows, if it shows one. */
export function sniffText(text: string): MatrixFormat | undefined {
  const head = text.trimStart().slice(0, 4096);
  if (/^%%?MatrixMarket/i.test(head)) return "mtx";
  if (isArrayLiteral(text)) return "json";
  const content = head.replace(/^(?:(?:\/\/|```).*[\r\n]\s*)+/, "");
  return /^(?:\{\s*["}]|\[\s*(?:[-[{\]"\d/]|true\b|false\b))/.test(content) ? "json" : undefined;
}

/** Reads decoded text in one of the text formats. */
export function parseText(source: Source, text: string, format: MatrixFormat): Matrix {
  if (format === "json") {
    const reader = isArrayLiteral(text) ? new LiteralReader(source, text) : new JsonReader(source, text);
    return matrixOfJson(source, text, reader.document());
  }
  return format === "mtx" ? parseMatrixMarket(source, text) : parseTable(source, text);
}
