import { type CommandBuffer, Opcode } from "@fame/math/internal";

import { sum } from "../statistics.ts";

const HEADER_WORDS = 4;
const OPERAND_WORDS = 3;

/** Distinct limbs: the length in words of each, by its slab and then by its offset there. */
type LimbSet = Map<BigUint64Array, Map<number, number>>;

/** Counts what recorded commands cannot avoid doing: their NTTs, and reading each key and mask once. */
export class WorkCount {
  forward = 0;
  inverse = 0;
  readonly #keys: LimbSet = new Map();
  readonly #masks: LimbSet = new Map();

  add({ code, slabs }: CommandBuffer): void {
    for (let at = 0; at < code.length; ) {
      const [opcode, , argCount, operandCount] = code.subarray(at, at + HEADER_WORDS);
      const args = code.subarray(at + HEADER_WORDS, at + HEADER_WORDS + argCount);
      const operandsAt = at + HEADER_WORDS + argCount;
      const addOperands = (limbs: LimbSet, from: number, to: number): void => {
        for (let operand = from; operand < to; operand++) {
          const [slabNumber, offset, length] = code.subarray(operandsAt + OPERAND_WORDS * operand);
          const slab = slabs[slabNumber - 1];
          if (!slab) continue;
          const lengths = limbs.get(slab) ?? new Map<number, number>();
          lengths.set(offset, length);
          limbs.set(slab, lengths);
        }
      };
      if (opcode === Opcode.forward) this.forward++;
      if (opcode === Opcode.inverse) this.inverse++;
      if (opcode === Opcode.keyProduct) {
        // Two results and two addends, then the digits, then two limbs of the key for each digit.
        const digits = (operandCount - 4) / 3;
        addOperands(this.#keys, 4 + digits, operandCount);
      }
      if (opcode === Opcode.transform) {
        // Two results for each giant step, the source's two halves and its digits, then the keys, then the masks.
        const [digits, babies, giants] = args;
        const firstMask = operandCount - giants * babies;
        addOperands(this.#keys, 2 * giants + 2 + digits, firstMask);
        addOperands(this.#masks, firstMask, operandCount);
      }
      at = operandsAt + OPERAND_WORDS * operandCount;
    }
  }

  get keyBytes(): number {
    return bytesIn(this.#keys);
  }

  get maskBytes(): number {
    return bytesIn(this.#masks);
  }
}

function bytesIn(limbs: LimbSet): number {
  const lengths = [...limbs.values()].flatMap((bySlab) => [...bySlab.values()]);
  return BigUint64Array.BYTES_PER_ELEMENT * sum(lengths);
}
