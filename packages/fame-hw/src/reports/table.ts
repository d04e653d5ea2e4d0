import { refuse } from "../spec/checks.ts";

type Cell = string | number;

/** Prints the head of a Markdown table, and returns what prints each row as soon as it is known. */
export function table(...headings: string[]): (...cells: Cell[]) => void {
  const print = (...cells: Cell[]): void =>
    console.log(`| ${cells.map((cell) => cell.toLocaleString("en-US")).join(" | ")} |`);
  print(...headings);
  console.log(`${"|---".repeat(headings.length)}|`);
  return print;
}

export const digits = (value: number): string =>
  Number(value.toPrecision(3)).toLocaleString("en-US", { maximumFractionDigits: 6 });
export const gigabytes = (bytes: number): string => digits(bytes / 1e9);
export const percent = (share: number, places = 0): string => `${(100 * share).toFixed(places)}%`;

/** The rows that `only` names, or with no name all of them. */
export function picked<Row extends readonly [name: string, unknown]>(
  rows: readonly Row[],
  only: readonly string[],
  what = "row",
): Row[] {
  const names = rows.map(([name]) => name);
  const unknown = only.find((name) => !names.includes(name));
  if (unknown !== undefined)
    refuse(`There is no ${what} ${JSON.stringify(unknown)}. Choose from: ${names.join(", ")}.`);
  return rows.filter(([name]) => only.length === 0 || only.includes(name));
}
