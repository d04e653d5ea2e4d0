import { type CommandBuffer, Opcode } from "@fame/math/internal";

/** Counts what recorded commands cannot avoid doing: their NTTs, and reading each key and mask once. */
export class Tally {
  forward = 0;
  inverse = 0;
  readonly #keys = new Map<BigUint64Array, Map<number, number>>();
  readonly #masks = new Map<BigUint64Array, Map<number, number>>();

  add({ code, slabs }: CommandBuffer): void {
    for (let at = 0; at < code.length; ) {
      const [opcode, , argCount, operandCount] = code.subarray(at, at + 4);
      const [digits, babies, giants] = code.subarray(at + 4, at + 7);
      const first = at + 4 + argCount;
      at = first + 3 * operandCount;
      const note = (seen: Map<BigUint64Array, Map<number, number>>, from: number, to: number): void => {
        for (let i = first + 3 * from; i < first + 3 * to; i += 3) {
          const slab = slabs[code[i] - 1];
          if (slab) seen.set(slab, (seen.get(slab) ?? new Map<number, number>()).set(code[i + 1], code[i + 2]));
        }
      };
      if (opcode === Opcode.forward) this.forward++;
      if (opcode === Opcode.inverse) this.inverse++;
      if (opcode === Opcode.keyProduct) note(this.#keys, 4 + (operandCount - 4) / 3, operandCount);
      if (opcode === Opcode.transform) {
        note(this.#keys, 2 * giants + 2 + digits, operandCount - giants * babies);
        note(this.#masks, operandCount - giants * babies, operandCount);
      }
    }
  }

  get keyBytes(): number {
    return bytesIn(this.#keys);
  }

  get maskBytes(): number {
    return bytesIn(this.#masks);
  }
}

function bytesIn(seen: ReadonlyMap<unknown, ReadonlyMap<number, number>>): number {
  return 8 * [...seen.values()].flatMap((limbs) => [...limbs.values()]).reduce((a, b) => a + b, 0);
}
