import { type Plan, plan, type Shape } from "@fame/hemm";
import type { Command } from "commander";
import { setAction } from "../action.ts";
import { addExamples, addKeyFlags, type KeyFlags, productShape } from "../options.ts";
import { checkFits, keyBytes } from "../resources.ts";
import { boundText, bytesText, keyRows, type Row, table } from "../terminal/text.ts";

interface Options extends KeyFlags {
  readonly shape?: Shape;
  readonly out?: string;
}

function rowsOf(planned: Plan): Row[] {
  const { fileBytes, products } = planned;
  const [m, l, n] = planned.shape;
  const chain = `at most ${boundText(planned.finalRelativeError)} times the result's bound, after ${products} products`;
  return [
    ...keyRows(planned),
    ["secret.key", bytesText(fileBytes.secretKey)],
    ["public.key", bytesText(fileBytes.publicKey)],
    ["eval.key", `${bytesText(fileBytes.evalKey)} (${planned.switchingKeys} switching keys)`],
    ["Left operand", `${bytesText(fileBytes.left)} (${m}x${l})`],
    ["Right operand", `${bytesText(fileBytes.right)} (${l}x${n})`],
    ["Result", `${bytesText(fileBytes.result)} (${m}x${n})`],
    ["Peak memory", `${bytesText(planned.peakMemoryBytes)} for this product (modelled)`],
    ["Expected error", `at most ${boundText(planned.errorBound)} for this product, with entries in [-1, 1]`],
    ...(products > 1 ? [["Final error", chain] as const] : []),
  ];
}

export function define(command: Command): void {
  command.description(
    "Show the parameters, security, file sizes, memory and error of keys and one product, without making any key. " +
      "What cannot be reached, or does not fit in this machine's memory or on its disk, is refused.",
  );
  addKeyFlags(command);
  command
    .option("--shape <MxLxN>", "an M x L matrix times an L x N one (default: 64x64x64)", productShape)
    .option("-o, --out <folder>", "where the files would go, to check its disk (default: here)");
  addExamples(command, "fame plan", "fame plan --products 4 --precision 24 --shape 300x200x100");
  setAction<Options>(command, async ({ options: { products, precision, shape, out = "." } }) => {
    const planned = plan({ products, precision, shape });
    const { left, right, result } = planned.fileBytes;
    const cure = "A smaller --shape, or a lower --products or --precision, needs less.";
    checkFits(planned, keyBytes(planned) + left + right + result, out, cure);
    return { fields: planned, text: table(rowsOf(planned)) };
  });
}
