import { HEADER_WORDS, OPERAND_WORDS } from "../../../kernel/commands.ts";

/** A cursor over the commands in a CommandBuffer's code. Operands are named by their index in the command. */
export class CommandReader {
  opcode = 0;
  prime = 0;
  argumentCount = 0;
  operandCount = 0;
  /** The first word of the next command. */
  end = 0;
  #code: Uint32Array = new Uint32Array(0);
  #firstArgument = 0;
  #firstOperand = 0;

  /** Moves to the command that starts at word `at` of `code`. */
  moveTo(code: Uint32Array, at: number): void {
    this.#code = code;
    this.opcode = code[at];
    this.prime = code[at + 1];
    this.argumentCount = code[at + 2];
    this.operandCount = code[at + 3];
    this.#firstArgument = at + HEADER_WORDS;
    this.#firstOperand = this.#firstArgument + this.argumentCount;
    this.end = this.#firstOperand + OPERAND_WORDS * this.operandCount;
  }

  argument(index: number): number {
    return this.#code[this.#firstArgument + index];
  }

  slab(operand: number): number {
    return this.#code[this.#firstOperand + OPERAND_WORDS * operand];
  }

  offset(operand: number): number {
    return this.#code[this.#firstOperand + OPERAND_WORDS * operand + 1];
  }

  length(operand: number): number {
    return this.#code[this.#firstOperand + OPERAND_WORDS * operand + 2];
  }
}
