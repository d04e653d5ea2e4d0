import { type Description, type ItemKind, inspect } from "@fame/hemm";
import { count } from "@fame/hemm/internal/words";
import type { Command } from "commander";
import { inputName, readItem } from "../files/input.ts";
import { addExamples } from "../flags/options.ts";
import { setAction } from "../run/action.ts";
import { boundText, bytesText, keyRows, numberText, type Row, sizeText, table } from "../terminal/text.ts";

const KINDS: Readonly<Record<ItemKind, string>> = {
  "secret-key": "secret key",
  "public-key": "public key",
  "evaluation-key": "evaluation key",
  ciphertext: "ciphertext (an encrypted matrix)",
};

function matrixRows({ matrix }: Description): Row[] {
  if (!matrix) return [];
  return [
    ["Shape", `${sizeText(matrix)}, in ${count(matrix.tiles, "tile")}`],
    ...(matrix.role
      ? [["Laid out as", matrix.role === "result" ? "a result" : `a ${matrix.role} operand`] as const]
      : []),
    ["Bound", `${numberText(matrix.bound)} on each entry, ${boundText(matrix.normBound)} on the spectral norm`],
    ["Error bound", boundText(matrix.errorBound)],
    ["Budget left", `${count(matrix.productsLeft, "product")} (${count(matrix.levelsLeft, "level")})`],
  ];
}

export function define(command: Command): void {
  command
    .description("Check a key or ciphertext file, and show what anyone who holds it can see. No key is needed.")
    .argument("<file>", "a key or a ciphertext; - is standard input");
  addExamples(command, "fame inspect C.ct", "fame inspect keys/eval.key --json");
  setAction(command, async ({ args: [path] }) => {
    const description = inspect(await readItem(path));
    const { kind, bytes, formatVersion, fingerprint } = description;
    const { matrix, ...common } = description;
    return {
      fields: { file: path, ...common, ...matrix },
      text: table([
        ["File", `${inputName(path)} (${bytesText(bytes)}, format ${formatVersion}, checksums correct)`],
        ["Kind", KINDS[kind]],
        ["Fingerprint", fingerprint],
        ...matrixRows(description),
        ...keyRows(description),
      ]),
    };
  });
}
