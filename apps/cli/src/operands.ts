import type { deserializeChunks, EncryptedMatrix, EvalKey, Matrix, WorkOptions } from "@fame/hemm";
import type { ReadOptions } from "@fame/hemm/internal/matrix-files";
import { type Command, Option } from "commander";
import { type Outcome, type Run, setAction } from "./action.ts";
import { Refusal } from "./errors.ts";
import { about, checkOneKeygen, inputName, readItem, readPlaintext } from "./files/input.ts";
import { checkFiles, writeCiphertext } from "./files/output.ts";
import { addOutputFlag, addReadFlags } from "./options.ts";
import { progress } from "./terminal/progress.ts";
import { sizeText } from "./terminal/text.ts";

type Operand = EncryptedMatrix | Matrix;

interface Options extends ReadOptions {
  readonly key?: string;
  readonly out: string;
  readonly plainLeft?: boolean;
  readonly plainRight?: boolean;
}

/** The library enforces these too, but only once it has the evaluation key, which can take long to load. */
export interface ShapeRule {
  holds(left: Operand, right: Operand): boolean;
  readonly text: string;
}

export const CHAINED: ShapeRule = {
  holds: (left, right) => left.cols === right.rows,
  text: "The left one must have as many columns as the right one has rows. Swap or transpose them.",
};

export const ALIKE: ShapeRule = {
  holds: (left, right) => left.cols === right.cols && (left.rows === right.rows || left.rows === 1 || right.rows === 1),
  text: "They must be the same, or one must be a single row with as many columns.",
};

export interface BinaryOperation {
  /** For the progress line, such as "Multiplying". */
  readonly activity: string;
  readonly shapes: ShapeRule;
  readonly key: "required" | "optional";
  /** `key` is undefined only where it is optional. */
  apply(left: Operand, right: Operand, key: EvalKey, options: WorkOptions): Promise<EncryptedMatrix>;
  /** Adds to what is said once the result is written. */
  report?(outcome: Outcome): Outcome;
  /** Called before any operand is read. */
  delegate?(run: Run<object>): Promise<Delegate | undefined>;
}

/** What does an operation's work in its place. */
export interface Delegate extends Pick<BinaryOperation, "apply" | "report"> {
  /** How it wants its encrypted operands read. */
  readonly parse: typeof deserializeChunks;
  close(): void;
}

function readOperand(run: Run<Options>, path: string, side: "left" | "right", delegate?: Delegate): Promise<Operand> {
  const { plainLeft, plainRight } = run.options;
  if (side === "left" ? plainLeft : plainRight) return readPlaintext(path, run);
  const cure =
    plainLeft || plainRight ? "Only one operand can be plaintext." : `To use it unencrypted, pass --plain-${side}.`;
  return readItem(path, "ciphertext", cure, delegate?.parse);
}

async function compute(run: Run<Options>, operation: BinaryOperation, delegate?: Delegate): Promise<EncryptedMatrix> {
  const { args, options } = run;
  const left = await readOperand(run, args[0], "left", delegate);
  const same = args[0] === args[1] && !options.plainLeft && !options.plainRight;
  const right = same ? left : await readOperand(run, args[1], "right", delegate);
  const encrypted = [left, right].flatMap((operand, i) =>
    "fingerprint" in operand ? [[args[i], operand] as const] : [],
  );
  checkOneKeygen(...encrypted);
  if (!operation.shapes.holds(left, right)) {
    const sizes = [left, right].map((operand, i) => `${inputName(args[i])} is ${sizeText(operand)}`).join(" and ");
    throw new Refusal("shape-mismatch", `The shapes do not match: ${sizes}. ${operation.shapes.text}`);
  }
  let key: EvalKey | undefined;
  if (options.key !== undefined) {
    key = await readItem(options.key, "evaluation-key");
    checkOneKeygen(encrypted[0], [options.key, key]);
  }
  const onProgress = progress(operation.activity);
  return (delegate ?? operation).apply(left, right, key as EvalKey, { onProgress }).catch((error: unknown) => {
    throw about(args, error);
  });
}

/** Gives a command two operands, of which either may be plaintext, and the action that combines them. */
export function defineBinary(command: Command, operation: BinaryOperation): void {
  const required = operation.key === "required";
  const keyHelp = required ? "eval.key" : "eval.key, needed only to repeat an encrypted row or to finish a transpose";
  command
    .argument("<left>", "a ciphertext; - is standard input")
    .argument("<right>", "a ciphertext; - is standard input")
    .addOption(new Option("-k, --key <file>", keyHelp).makeOptionMandatory(required));
  addOutputFlag(command);
  command
    .addOption(new Option("--plain-left", "<left> is a plaintext matrix file").conflicts("plainRight"))
    .option("--plain-right", "<right> is a plaintext matrix file");
  const readFlags = addReadFlags(command, "Reading a plaintext operand:");
  setAction<Options>(command, async (run) => {
    const { key, out, plainLeft, plainRight } = run.options;
    const stray = readFlags.find((flag) => command.getOptionValue(flag.attributeName()) !== undefined);
    if (stray && !plainLeft && !plainRight) {
      throw new Refusal(
        "usage",
        `${stray.long} describes a plaintext operand, so it needs --plain-left or --plain-right.`,
      );
    }
    checkFiles(run, [...run.args, key], out, true);
    const delegate = await operation.delegate?.(run);
    const outcome = await writeCiphertext(
      out,
      await compute(run, operation, delegate).finally(() => delegate?.close()),
    );
    return (delegate ?? operation).report?.(outcome) ?? outcome;
  });
}
