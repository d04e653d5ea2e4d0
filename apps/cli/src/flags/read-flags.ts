import { MATRIX_FORMATS } from "@fame/hemm/internal/matrix-files";
import { type Command, Option } from "commander";
import { parseLineCount } from "./values.ts";

interface ReadFlag {
  readonly flags: string;
  readonly description: string;
  readonly choices?: readonly string[];
  readonly parse?: (text: string) => number;
}

/** In the order in which to add them, since Commander makes `--no-x` default to true unless `--x` comes first. */
const READ_FLAGS: readonly ReadFlag[] = [
  { flags: "--format <name>", description: "format of the matrix file", choices: MATRIX_FORMATS },
  { flags: "--sheet <name>", description: "sheet of a workbook, by name or position from 1" },
  { flags: "--array <name>", description: "array of an .npz or .safetensors file" },
  { flags: "--encoding <name>", description: "text encoding, such as utf-16le or windows-1252" },
  { flags: "--delimiter <char>", description: "cell separator: a character, comma, semicolon, tab, pipe or space" },
  { flags: "--decimal <mark>", description: "decimal mark", choices: ["point", "comma"] },
  { flags: "--header", description: "the first row names the columns" },
  { flags: "--no-header", description: "the first row is data" },
  { flags: "--row-labels", description: "the first column names the rows" },
  { flags: "--no-row-labels", description: "the first column is data" },
  { flags: "--comments", description: "lines that start with #, % or // are comments" },
  { flags: "--no-comments", description: "no line is a comment" },
  { flags: "--columns <list>", description: "columns to read, by name or position from 1: height,4,6-9" },
  { flags: "--skip-lines <n>", description: "ignore the first n lines", parse: parseLineCount },
  { flags: "--skip-footer <n>", description: "ignore the last n rows", parse: parseLineCount },
  { flags: "--orient <keys>", description: "what the outer keys of a JSON object name", choices: ["columns", "index"] },
  {
    flags: "--vector <shape>",
    description: "a 1-D array is a column unless this says row",
    choices: ["column", "row"],
  },
];

/** Adds the flags that say how to read a plaintext matrix, under a heading of the help, and returns them. */
export function addReadFlags(command: Command, heading: string): Option[] {
  const options = READ_FLAGS.map(({ flags, description, choices, parse }) => {
    const option = new Option(flags, description).helpGroup(heading);
    if (choices) option.choices(choices);
    if (parse) option.argParser(parse);
    return option;
  });
  for (const option of options) command.addOption(option);
  return options;
}
