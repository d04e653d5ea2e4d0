import { refuse } from "../spec/checks.ts";

type Cell = string | number;

/** Prints the head of a Markdown table, and returns a function that prints each row as soon as it is known. */
export function startTable(...headings: string[]): (...cells: Cell[]) => void {
  const printRow = (...cells: Cell[]): void =>
    console.log(`| ${cells.map((cell) => cell.toLocaleString("en-US")).join(" | ")} |`);
  printRow(...headings);
  console.log(`${"|---".repeat(headings.length)}|`);
  return printRow;
}

export const threeDigits = (value: number): string =>
  Number(value.toPrecision(3)).toLocaleString("en-US", { maximumFractionDigits: 6 });
export const percent = (share: number, places = 0): string => `${(100 * share).toFixed(places)}%`;

/** The keys of `choices` that are in `wanted`, or all if that is empty. `kind` names them in a refusal. */
export function selectNames<Name extends string>(
  choices: Readonly<Record<Name, unknown>>,
  wanted: readonly string[],
  kind = "row",
): Name[] {
  const names = Object.keys(choices) as Name[];
  const unknown = wanted.find((name) => !Object.hasOwn(choices, name));
  if (unknown !== undefined)
    refuse(`There is no ${kind} ${JSON.stringify(unknown)}. Choose from: ${names.join(", ")}.`);
  return names.filter((name) => wanted.length === 0 || wanted.includes(name));
}
