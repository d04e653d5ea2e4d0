const LONGEST_NAME = 40;

/** The numbers in "column 3", "columns 1 and 3" or "columns 1, 2, 3, 4, 5 and 20 more". */
const COLUMN_LIST = /\bcolumns? \d+(?:(?:, | and )\d+\b(?! more))*/g;

/** One of the library's messages, with the header's name after each column's number. */
export function nameColumns(message: string, names: readonly string[] | undefined): string {
  const addName = (number: string): string => {
    const name = names?.[Number(number) - 1];
    if (!name) return number;
    return `${number} ("${name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME)}...` : name}")`;
  };
  return message.replace(COLUMN_LIST, (list) => list.replace(/\d+/g, addName));
}
