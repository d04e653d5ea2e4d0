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
const UNSIGNED = String.raw`(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?`;
/** As Python, MATLAB, R, Excel, Julia and Mathematica write one: (1+2j), 1 + 2i, 1-i, 2i, 1 + 2im, 1 + 2*I. */
const COMPLEX = new RegExp(
  String.raw`^\(? ?[-+−]?(?:${UNSIGNED} *[-+−]{1,2} *(?:${UNSIGNED}[ *]?)?(?:im?|j|I)|${UNSIGNED}(?:im?|j))\)?$`,
);
/** A number with its uncertainty, or in the wrapper that NumPy or PyTorch prints. */
const DRESSED = /^[-+]?[\d.,]+ ?(?:±|\+\/-) ?[\d.,]+$|^(?:np\.\w+|tensor)\([-+\d.e]+\)$/;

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

/** 1 for true and 0 for false, in any letter case, else NaN. */
export function parseBoolean(cell: string): number {
  return /^true$/i.test(cell) ? 1 : /^false$/i.test(cell) ? 0 : Number.NaN;
}

export function isBoolean(cell: string): boolean {
  return !Number.isNaN(parseBoolean(cell));
}

export const BOOLEANS_NOTE = "read true as 1 and false as 0";

export function isComplex(cell: string): boolean {
  return cell.length < 100 && COMPLEX.test(cell);
}

/** The whole message for a cell that shows the file to be no real matrix in full, so that no flag can help. */
export function whyUnreadable(cell: string): string | undefined {
  if (isComplex(cell)) {
    return `${quote(cell)} is a complex number, and complex numbers are not supported; save the real and imaginary parts as two matrices`;
  }
  if (!/^(?:\.\.\.|[…⋮⋯⋱])$/.test(cell)) return undefined;
  return `${quote(cell)} stands for entries that were elided in printing; save the whole matrix, as np.savetxt or to_csv does`;
}

/** Whether the cell stands where a number is absent: blank, NaN, NA, #DIV/0! and the like. */
export function isMissing(cell: string): boolean {
  return cell === "" || MISSING.test(cell) || NOT_FINITE.test(cell);
}

/**
 * Whether a cell that is no number was probably meant as one: 1..5, O.5, $3, 12%, 4 kg, (2), 1/3, 1+2i, TRUE. Dates
 * were not, nor were the [1,] and [,1] with which R labels a matrix.
 */
export function resemblesNumber(cell: string): boolean {
  if (isComplex(cell) || DRESSED.test(cell)) return true;
  if (cell.length > 40 || /^\d{1,2}\.\d{1,2}\.(?:\d\d){1,2}$|^\[(?:\d+,|,\d+)\]$/.test(cell)) return false;
  return (
    /^(?:true|false|-?\d{1,3}\/\d{1,3})$/i.test(cell) ||
    /^[^\p{L}\d#]{0,3}\d[\d.,' ]*(?:e[-+]?\d+)?[^\d]{0,3}$/iu.test(cell) ||
    /^(?:[\p{L}]{2,6}\.? )?[-+]?[\dOl]*[.,][\dOl]*\d[\dOl]*$/u.test(cell)
  );
}

/** Whether the cell is text, rather than a number, a failed number or a gap. */
export function isWord(cell: string): boolean {
  return !isNumber(cell) && !isMissing(cell) && !resemblesNumber(cell);
}

/** Whether a column holds names, rather than numbers, failed numbers or gaps. */
export function holdsText(cells: readonly string[]): boolean {
  return !cells.some(isNumber) && cells.some(isWord);
}

/** As holdsText, but sure enough to leave out a column that is not the first: every cell is a word, a date or a gap. */
export function holdsOnlyText(cells: readonly string[]): boolean {
  return holdsText(cells) && cells.every((cell) => isMissing(cell) || /^\p{L}|^\d{4}-\d\d-\d\d/u.test(cell));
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
