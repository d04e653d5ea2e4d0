import { costModel, type Plan, plan } from "@fame/hemm";
import type { Command } from "commander";
import { Refusal } from "../errors/refusal.ts";
import {
  type AlgorithmFlags,
  addAlgorithmFlags,
  addExamples,
  addKeyFlags,
  type KeyFlags,
  keyOptionsOf,
  positiveNumber,
  productShape,
} from "../flags/options.ts";
import { type Outcome, type Run, setAction } from "../run/action.ts";
import { costHeading, costRows, MEBIBYTE } from "../terminal/cost.ts";
import { boundText, bytesText, keyRows, type Row, table } from "../terminal/text.ts";
import { checkFits, keyBytes } from "./resources.ts";

interface Options extends KeyFlags, AlgorithmFlags {
  readonly cost?: boolean;
  readonly onChip?: number;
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

async function work(run: Run<Options>): Promise<Outcome> {
  const { out = ".", cost: asked, onChip, algorithm, params } = run.options;
  const options = keyOptionsOf(run.options);
  const planned = plan(options);
  const { left, right, result } = planned.fileBytes;
  const cure = "A smaller --shape, or a lower --products or --precision, needs less.";
  const checkMachine = (): void => checkFits(planned, keyBytes(planned) + left + right + result, out, cure);
  if (!(asked || onChip || algorithm || params)) {
    checkMachine();
    return { fields: planned, text: table(rowsOf(planned)) };
  }
  // The cost model is of most use for just those sizes that this machine cannot run.
  try {
    checkMachine();
  } catch (error) {
    if (!(error instanceof Refusal && error.code === "too-large")) throw error;
    run.warn(error.message);
  }
  const cost = costModel({ ...options, onChipBytes: onChip && onChip * MEBIBYTE });
  return {
    fields: { ...planned, cost },
    text: `${table(rowsOf(planned))}\n${costHeading(cost)}\n${table(costRows(cost))}`,
  };
}

export function define(command: Command): void {
  command.description(
    "Show the parameters, security, file sizes, memory and error of keys and one product, without making any key. " +
      "What cannot be reached, or does not fit in this machine's memory or on its disk, is refused. With the cost " +
      "model, not fitting is only a warning.",
  );
  addKeyFlags(command);
  command
    .option("--shape <MxLxN>", "an M x L matrix times an L x N one (default: 64x64x64)", productShape)
    .option("-o, --out <folder>", "where the files would go, to check its disk (default: here)")
    .option("--cost", "also show the paper's cost model; --on-chip, --algorithm and --params imply it")
    .option(
      "--on-chip <MiB>",
      "the on-chip memory that off-chip traffic is modelled for (default: 43)",
      positiveNumber,
    );
  addAlgorithmFlags(command);
  addExamples(
    command,
    "fame plan",
    "fame plan --products 4 --precision 24 --shape 300x200x100",
    "fame plan --algorithm general --hlt mo-hlt --shape 160x160x160 --params paper-c --allow-insecure",
  );
  setAction(command, work);
}
