/** A cursor over the commands in a CommandBuffer's code. Operands are named by their index in the command. */
export class Command {
  opcode = 0;
  prime = 0;
  argumentCount = 0;
  operandCount = 0;
  /** The first word of the next command. */
  end = 0;
  #code: Uint32Array = new Uint32Array(0);
  #arguments = 0;
  #operands = 0;

  moveTo(code: Uint32Array, at: number): void {
    this.#code = code;
    this.opcode = code[at];
    this.prime = code[at + 1];
    this.argumentCount = code[at + 2];
    this.operandCount = code[at + 3];
    this.#arguments = at + 4;
    this.#operands = this.#arguments + this.argumentCount;
    this.end = this.#operands + 3 * this.operandCount;
  }

  argument(index: number): number {
    return this.#code[this.#arguments + index];
  }

  slab(operand: number): number {
    return this.#code[this.#operands + 3 * operand];
  }

  offset(operand: number): number {
    return this.#code[this.#operands + 3 * operand + 1];
  }

  length(operand: number): number {
    return this.#code[this.#operands + 3 * operand + 2];
  }
}
