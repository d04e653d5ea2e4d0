import type { Matrix } from "@fame/hemm";
import type { ReadOptions } from "@fame/hemm/internal/matrix-files";
import { type Command, Option } from "commander";
import { Refusal } from "../errors/refusal.ts";
import { readPlaintext } from "../files/input.ts";
import { addReadFlags } from "../flags/read-flags.ts";
import type { Run } from "../run/action.ts";
import { REPEATABLE_FLAGS } from "../run/invocation.ts";
import type { Binding } from "./bindings.ts";

/** The reader's flags that apply to some files, by their attribute's name. */
type Scope = Map<string, { readonly flag: string; readonly value: unknown }>;

/**
 * Reads the plaintext files of a command that takes several. A reader's flag applies to them all, unless it follows
 * `--read NAME`, since the columns or the sheet of one file are seldom those of another.
 */
export class MatrixReader {
  readonly #forAll: Scope = new Map();
  readonly #byName = new Map<string, Scope>();
  #current = this.#forAll;

  /** Makes the flags that follow apply to one input. */
  startScope(name: string): void {
    this.#current = this.#byName.get(name) ?? new Map();
    this.#byName.set(name, this.#current);
  }

  addFlag(option: Option, value: unknown): void {
    const flag = option.long as string;
    const earlier = this.#current.get(option.attributeName())?.flag;
    const cure = "For two files, put --read NAME before the flags of each.";
    if (earlier && earlier !== flag) throw new Refusal("usage", `Give only one of ${earlier} and ${flag}. ${cure}`);
    if (earlier && option.required) throw new Refusal("usage", `${flag} is given twice. ${cure}`);
    this.#current.set(option.attributeName(), { flag, value });
  }

  givenFlags(): string[] {
    const forAll = [...this.#forAll.values()].map(({ flag }) => flag);
    return this.#byName.size > 0 ? [...forAll, "--read"] : forAll;
  }

  /** Refuses a flag that would apply to none of these files. */
  checkFlags(files: readonly Binding[]): void {
    const [given] = this.givenFlags();
    if (given && files.length === 0) {
      throw new Refusal("usage", `${given} says how to read a plaintext file, and no input is one. Leave it out.`);
    }
    const names = files.map(({ name }) => name);
    for (const [name, scope] of this.#byName) {
      if (!names.includes(name))
        throw new Refusal("usage", `--read ${name} names no plaintext file. Choose from: ${names.join(", ")}.`);
      if (scope.size === 0)
        throw new Refusal(
          "usage",
          `--read ${name} has no effect. Put the flags for ${name}, such as --header, after it.`,
        );
    }
  }

  /** The flags that apply to an input's file, as words of a command line. */
  flagWords(name: string): string[] {
    const flags = [...this.#scopeOf(name).values()];
    return flags.flatMap(({ flag, value }) => (typeof value === "boolean" ? [flag] : [flag, String(value)]));
  }

  #scopeOf(name: string): Scope {
    return new Map([...this.#forAll, ...(this.#byName.get(name) ?? [])]);
  }

  /** The matrix in a binding's file. `cureForItem` ends the refusal of a key or a ciphertext. */
  async read(run: Run, { name, value: path }: Binding, cureForItem: string): Promise<Matrix> {
    const flags = [...this.#scopeOf(name)];
    const options: ReadOptions = Object.fromEntries(flags.map(([attribute, { value }]) => [attribute, value]));
    const { matrix } = await readPlaintext(path, { ...run, options }, cureForItem);
    return matrix;
  }
}

/** Adds the reader's flags and --read, under a heading of the help. The reader that is returned follows them. */
export function addReaderFlags(command: Command, heading: string): MatrixReader {
  const reader = new MatrixReader();
  const description = "apply the flags that follow to this input's file alone; before it they apply to every file";
  const scopeFlag = new Option("--read <NAME>", description).helpGroup(heading);
  REPEATABLE_FLAGS.add(scopeFlag);
  command.addOption(scopeFlag).on("option:read", (name: string) => reader.startScope(name));
  for (const option of addReadFlags(command, heading)) {
    REPEATABLE_FLAGS.add(option);
    command.on(`option:${option.name()}`, () => reader.addFlag(option, command.getOptionValue(option.attributeName())));
  }
  return reader;
}
