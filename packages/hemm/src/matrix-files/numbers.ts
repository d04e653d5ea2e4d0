import { quote } from "./errors.ts";
import type { DecimalMark } from "./options.ts";

const PLAIN = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?$/;
const PLAIN_COMMA = /^-?\d+(?:,\d+)?$/;
const GROUPED: Record<DecimalMark, RegExp> = {
  point: /^[-+]?[1-9]\d{0,2}([,'’ \u00a0\u2009\u202f])\d{3}(?:\1\d{3}){0,100}(?:\.\d*)?$/,
  comma: /^[-+]?[1-9]\d{0,2}([.'’ \u00a0\u2009\u202f])\d{3}(?:\1\d{3}){0,100}(?:,\d*)?$/,
};
const NOT_FINITE = /^[-+−]?(?:nan|inf|infinity|∞|1\.#(?:inf|ind|qnan)\d*)$/i;
const MISSING = /^(?:n\/?a|<na>|null|none|nil|missing|[-–—.?]+|#n\/a|#[a-z/0]+[!?]|#{3,})$/i;

/** A number in C's decimal syntax, else NaN. Overflow gives an infinity. */
export function parsePlain(text: string): number {
  return PLAIN.test(text) ? Number(text) : Number.NaN;
}

/** As parsePlain, and also with thousands separators, typographic signs, full-width digits or a Fortran exponent. */
export function parseNumber(cell: string, mark: DecimalMark): number {
  if (mark === "point" && PLAIN.test(cell)) return Number(cell);
  if (mark === "comma" && PLAIN_COMMA.test(cell)) return Number(cell.replace(",", "."));
  let text = cell
    .replace(/[\u2212\u2013]/g, "-")
    .replace(/[\uff0b\uff0d\uff0e\uff10-\uff19]/g, (char) => String.fromCharCode(char.charCodeAt(0) - 0xfee0))
    .replace(/(?<=[\d.,])[dD](?=[-+]\d)|(?<=[.,]\d{0,40})[dD](?=\d)/, "e");
  const grouped = GROUPED[mark].exec(text);
  if (grouped) text = text.replaceAll(grouped[1], "");
  if (mark === "point") return parsePlain(text);
  return text.includes(".") ? Number.NaN : parsePlain(text.replace(",", "."));
}

/** Whether the cell is a number under either decimal mark. */
export function isNumber(cell: string): boolean {
  return !Number.isNaN(parseNumber(cell, "point")) || !Number.isNaN(parseNumber(cell, "comma"));
}

/** Whether the cell stands where a number is absent: blank, NaN, NA, #DIV/0! and the like. */
export function isMissing(cell: string): boolean {
  return cell === "" || MISSING.test(cell) || NOT_FINITE.test(cell);
}

/** Whether a cell that is no number was probably meant as one: 1..5, O.5, $3, 12%, 4 kg, (2), 1/3, TRUE. Dates are not. */
export function resemblesNumber(cell: string): boolean {
  if (cell.length > 40 || /^\d{1,2}\.\d{1,2}\.(?:\d\d){1,2}$/.test(cell)) return false;
  return (
    /^(?:true|false|-?\d{1,3}\/\d{1,3})$/i.test(cell) ||
    /^[^\p{L}\d#]{0,3}\d[\d.,' ]*(?:e[-+]?\d+)?[^\d]{0,3}$/iu.test(cell) ||
    /^(?:[\p{L}]{2,6}\.? )?[-+]?[\dOl]*[.,][\dOl]*\d[\dOl]*$/u.test(cell)
  );
}

/** Why a cell gave no finite number. */
export function whyNotNumber(cell: string): string {
  if (cell === "") return "the cell is blank";
  if (NOT_FINITE.test(cell)) return `${quote(cell)} is not a finite number`;
  if (MISSING.test(cell)) return `${quote(cell)} marks a missing value`;
  if (Math.abs(parseNumber(cell, "point")) === Infinity || Math.abs(parseNumber(cell, "comma")) === Infinity) {
    return `${quote(cell)} is too large for a 64-bit float`;
  }
  return `${quote(cell)} is not a number`;
}
