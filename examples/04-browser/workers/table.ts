import type { Matrix } from "@fame/hemm";

export type DecimalMark = "point" | "comma";

export interface Table {
  readonly matrix: Matrix;
  /** How the text was read, where it could also be read another way. */
  readonly note?: string;
}

const MAX_FILE_BYTES = 50e6;
const NUMBER = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i;
const USE_COMMA = "If the commas are decimal marks, set Decimal mark to comma.";

const quote = (cell: string): string =>
  `"${(cell.length > 24 ? `${cell.slice(0, 24)}…` : cell).replace(/[\p{Cc}\p{Cf}]/gu, "\ufffd")}"`;
const cellCount = (count: number): string => `${count} ${count === 1 ? "cell" : "cells"}`;

/** A file's text, in UTF-8 or the UTF-16 that spreadsheets write. */
export async function textOf(file: Blob): Promise<string> {
  const head = String.fromCharCode(...new Uint8Array(await file.slice(0, 5).arrayBuffer()));
  if (head === "\x89FAME") throw new Error("This is a key or a ciphertext. Open it in its own place, below.");
  if (file.size > MAX_FILE_BYTES) throw new Error("This file is over 50 MB. Encrypt it with the fame command.");
  const encoding = head.startsWith("\xff\xfe") ? "utf-16le" : head.startsWith("\xfe\xff") ? "utf-16be" : "utf-8";
  const text = new TextDecoder(encoding).decode(await file.arrayBuffer());
  if (text.includes("\0")) throw new Error("This file is not text. Save the matrix as CSV, or paste its cells.");
  return text;
}

function delimiterOf(text: string, mark: DecimalMark): string {
  const candidates = mark === "point" || /",|,"/.test(text) ? ["\t", ";", ","] : ["\t", ";"];
  return candidates.find((candidate) => text.includes(candidate)) ?? " ";
}

/** A quoted cell may hold the delimiter. A stray quote stays in its cell, which is then no number. */
function split(line: string, delimiter: string): string[] {
  const ended = (delimiter === " " ? line.trim().replace(/ +/g, " ") : line) + delimiter;
  const cells = ended.matchAll(new RegExp(` *"([^"]*)" *?${delimiter}|([^${delimiter}]*)${delimiter}`, "gy"));
  return Array.from(cells, ([, quoted, bare]) => (quoted ?? bare).trim());
}

function parseCell(cell: string, mark: DecimalMark): number {
  if (cell === "") throw new Error("the cell is blank. Put a number in it.");
  if (mark === "comma" && cell.includes(".")) {
    throw new Error(`${quote(cell)} has a point. Remove any thousands separators, or set Decimal mark to point.`);
  }
  const plain = cell.replaceAll("\u2212", "-").replace(",", mark === "comma" ? "." : ",");
  if (!NUMBER.test(plain)) {
    const cure =
      mark === "point" && /^[-+]?\d[\d.]*,\d|^\d+ +-?\d+$/.test(plain)
        ? `${USE_COMMA} Otherwise remove any thousands separators, and separate all cells the same way.`
        : "Give numbers only, with no headings, labels or units.";
    throw new Error(`${quote(cell)} is not a number. ${cure}`);
  }
  if (!Number.isFinite(Number(plain))) throw new Error(`${quote(cell)} is too large for a 64-bit float.`);
  return Number(plain);
}

/** Reads rows of numbers separated by tabs, semicolons, commas or spaces. It skips nothing but blank lines at the ends. */
export function parseTable(text: string, mark: DecimalMark): Table {
  const lines = text.replace(/^\ufeff/, "").split(/\r\n?|\n/);
  const filled = (line: string): boolean => /[^ ]/.test(line);
  const [first, last] = [lines.findIndex(filled), lines.findLastIndex(filled)];
  if (first < 0) throw new Error("There are no numbers in it.");
  const delimiter = delimiterOf(text, mark);
  const body = lines.slice(first, last + 1);
  const rows = body.map((line) => split(line, delimiter));
  const cols = rows[0].length;
  const values: number[] = [];
  rows.forEach((cells, i) => {
    const line = `Line ${first + i + 1}`;
    cells.forEach((cell, j) => {
      try {
        // 1,05 or 1 000 is one number that was cut in two.
        if (j > 0 && ", ".includes(delimiter) && /^0\d/.test(cell) && /^[-+]?\d+$/.test(cells[j - 1])) {
          const whole = quote(cells[j - 1] + delimiter + cell);
          throw new Error(`${whole} looks like one number. Remove any thousands separators. ${USE_COMMA}`);
        }
        values.push(parseCell(cell, mark));
      } catch (error) {
        throw new Error(`${line}, column ${j + 1}: ${(error as Error).message}`);
      }
    });
    if (cells.length === cols) return;
    const cure = delimiter === "," && mark === "point" ? ` ${USE_COMMA}` : "";
    throw new Error(
      `${line} has ${cellCount(cells.length)}, and line ${first + 1} has ${cols}. Make the rows equally long.${cure}`,
    );
  });
  return { matrix: { rows: rows.length, cols, data: Float64Array.from(values) }, note: doubtAbout(body, rows) };
}

function doubtAbout(lines: readonly string[], rows: readonly (readonly string[])[]): string | undefined {
  const all = (pattern: RegExp): boolean => lines.every((line) => pattern.test(line.trim()));
  if (all(/^-?\d{1,3}(?:[, ]\d{3})+(?:[.,]\d+)?$/) && rows[0].length > 1) {
    return `Each line was taken for several numbers. If its commas or spaces group thousands, remove them. ${USE_COMMA}`;
  }
  if (all(/^-?\d+,\d+(?:e[-+]?\d+)?$/i) && rows[0].length > 1)
    return `The commas were taken to separate two columns. ${USE_COMMA}`;
  const marked = rows.flat().filter((cell) => /[.,]/.test(cell));
  if (marked.length > 0 && marked.every((cell) => /^-?[1-9]\d{0,2}[.,]\d{3}$/.test(cell))) {
    return `The mark in ${quote(marked[0])} was taken to start decimals. If it groups thousands, remove it.`;
  }
  return undefined;
}
