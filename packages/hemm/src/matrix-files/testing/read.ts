import { parseMatrix } from "../index.ts";

/** The matrix as text, such as "1 2 / 3 4". */
export async function read(content, options) {
  const { rows, cols, data } = await parseMatrix(content, options);
  return Array.from({ length: rows }, (_, i) => data.subarray(i * cols, (i + 1) * cols).join(" ")).join(" / ");
}

export const notesOn = async (content, options) => (await parseMatrix(content, options)).notes.join("\n");

/** The first options that a message spells out. */
export function adviceIn(message) {
  const [options] = /\{ \w+: [^}]* \}/.exec(message);
  return JSON.parse(options.replace(/(\w+):/g, '"$1":'));
}

export const refusalOf = (content, options) =>
  read(content, options).then(
    (matrix) => `accepted as ${matrix}`,
    ({ message }) => message,
  );
