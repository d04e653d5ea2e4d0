/** A cell's place, counted from 0. */
export interface Address {
  readonly row: number;
  readonly column: number;
}

export const SHEET_ROWS = 1_048_576;
export const SHEET_COLUMNS = 16_384;

/** A, B, ..., Z, AA, ... */
export function columnLetters(column: number): string {
  const last = String.fromCharCode(65 + (column % 26));
  return column < 26 ? last : columnLetters(Math.floor(column / 26) - 1) + last;
}

export function addressText({ row, column }: Address): string {
  return `${columnLetters(column)}${row + 1}`;
}

/** The place that text such as B12 names, if it names one. */
export function parseAddress(text: string): Address | undefined {
  const [, letters, digits] = /^([A-Z]{1,3})([1-9]\d{0,6})$/.exec(text) ?? [];
  if (letters === undefined) return undefined;
  let column = 0;
  for (let i = 0; i < letters.length; i++) column = 26 * column + letters.charCodeAt(i) - 64;
  return { row: Number(digits) - 1, column: column - 1 };
}
