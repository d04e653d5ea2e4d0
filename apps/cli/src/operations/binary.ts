import type { EncryptedMatrix, EvalKey, Matrix } from "@fame/hemm";
import { type BinaryOperationName, planBinary, type ReadHooks } from "@fame/hemm/internal";
import type { ReadOptions } from "@fame/hemm/internal/matrix-files";
import { type Command, Option } from "commander";
import { Refusal } from "../errors/refusal.ts";
import { aboutFiles, inputName, readEvalKey, readItem, readPlaintext } from "../files/input.ts";
import { checkFiles, writeCiphertext } from "../files/output.ts";
import { addOutputFlag, addReadFlags } from "../flags/options.ts";
import { type Outcome, type Run, setAction } from "../run/action.ts";
import { progress } from "../terminal/progress.ts";

type Operand = EncryptedMatrix | Matrix;

interface Options extends ReadOptions {
  readonly key?: string;
  readonly out: string;
  readonly plainLeft?: boolean;
  readonly plainRight?: boolean;
}

export interface BinaryOperation {
  /** For the progress line, such as "Multiplying". */
  readonly activity: string;
  readonly name: BinaryOperationName;
  readonly key: "required" | "optional";
  /** Present if something other than the library does the work. */
  apply?(left: Operand, right: Operand, key: EvalKey): Promise<EncryptedMatrix>;
  /** Adds to what is said once the result is written. */
  report?(outcome: Outcome): Outcome;
  /** Called before any operand is read. */
  delegate?(run: Run<object>): Promise<Delegate | undefined>;
}

/** What does an operation's work in its place. */
export interface Delegate extends Pick<BinaryOperation, "apply" | "report"> {
  /** How it wants its encrypted operands read. */
  readonly readHooks: ReadHooks;
  close(): void;
}

function readOperand(run: Run<Options>, path: string, side: "left" | "right", delegate?: Delegate): Promise<Operand> {
  const { plainLeft, plainRight } = run.options;
  if (side === "left" ? plainLeft : plainRight) return readPlaintext(path, run);
  const cure =
    plainLeft || plainRight ? "Only one operand can be plaintext." : `To use it unencrypted, pass --plain-${side}.`;
  return readItem(path, "ciphertext", cure, delegate?.readHooks);
}

async function compute(run: Run<Options>, operation: BinaryOperation, delegate?: Delegate): Promise<EncryptedMatrix> {
  const { args, options } = run;
  const left = await readOperand(run, args[0], "left", delegate);
  const same = args[0] === args[1] && !options.plainLeft && !options.plainRight;
  const right = same ? left : await readOperand(run, args[1], "right", delegate);
  const operands = [left, right].map((value, i) => ({ name: inputName(args[i]), value }));
  const planned = await aboutFiles(args, async () => planBinary(operation.name, operands));
  const key = options.key === undefined ? undefined : await readEvalKey(options.key, planned);
  const worker = delegate ?? operation;
  return aboutFiles(
    args,
    () => worker.apply?.(left, right, key as EvalKey) ?? planned.run(key, { onProgress: progress(operation.activity) }),
  );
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
