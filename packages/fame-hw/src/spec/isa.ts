import { BURST_BEATS, WORD_BITS } from "./configuration.ts";

/**
 * A PE's three units. Each runs its own instructions in order, and counts the passes or transfers that it completes.
 */
export const Unit = { compute: 0, load: 1, store: 2 } as const;
export const UNITS = 3;

/** A unit's number among those of all PEs. */
export const unitOf = (pe: number, unit: number): number => pe * UNITS + unit;

/** What an instruction does. A pass sends one limb through the ALUs, a row each cycle. */
export const Op = {
  halt: 0,
  /** Only waits. */
  wait: 1,
  /** Sets the modulus (`scalar`) and its Barrett constants (`addend`, `shift`). */
  modulus: 2,
  /** One pass of out = permuted(a) * b + c. `scalar` and `addend` stand in for a b or a c that is not read. */
  multiplyAdd: 3,
  /** One pass of Cooley-Tukey or of Gentleman-Sande butterflies on permuted(a), with the twiddle table b. */
  forward: 4,
  inverse: 5,
  /** Moves a limb between the frame `out` and the byte address `scalar`. */
  memory: 6,
  /** Sends the frame `out` over the bus, or receives into it. */
  bus: 7,
} as const;

export const INSTRUCTION_BITS = 256;
export const INSTRUCTION_WORDS = INSTRUCTION_BITS / 32;
/** Instructions are fetched one burst at a time. Page p of stream s is page number p * streams + s of the program. */
export const PAGE_INSTRUCTIONS = BURST_BEATS;
export const ADDRESS_BITS = 48;
export const COUNT_BITS = 28;
export const RECIPROCAL_BITS = WORD_BITS + 3;

/** A frame is the place of one limb in a scratchpad. Its number is its bank plus four times its index in the bank. */
export const FRAME_BITS = 8;
export const BANK_BITS = 2;
export const bankOf = (frame: number): number => frame & 3;

/** A run of bits in an instruction. `low` is the first. */
export interface Field {
  readonly low: number;
  readonly width: number;
}

/** The fields of an instruction. Only `scalar` and `addend` cross a 32-bit boundary. */
export const FIELDS = {
  /** An instruction starts once each of two units has completed a count of its own. */
  firstCount: { low: 0, width: COUNT_BITS },
  firstUnit: { low: 28, width: 4 },
  secondCount: { low: 32, width: COUNT_BITS },
  secondUnit: { low: 60, width: 4 },
  scalar: { low: 64, width: WORD_BITS },
  /** The fewest idle cycles since the last pass. The ALU pipeline has no interlock, so this covers its hazards. */
  gap: { low: 118, width: 7 },
  op: { low: 125, width: 3 },
  addend: { low: 128, width: RECIPROCAL_BITS },
  /** Word i of b stands for words i * 2^shift onward. */
  shift: { low: 185, width: 6 },
  out: { low: 192, width: FRAME_BITS },
  a: { low: 200, width: FRAME_BITS },
  b: { low: 208, width: FRAME_BITS },
  c: { low: 216, width: FRAME_BITS },
  /** (g - 1) / 2, for the automorphism X -> X^g of a. */
  galois: { low: 224, width: 17 },
  /** For a transfer: its rows, less one. */
  lastRow: { low: 224, width: 17 },
  /** Bit 0 of a's word index changes places with this bit. Not together with an automorphism. */
  swap: { low: 241, width: 5 },
  readsA: { low: 246, width: 1 },
  readsB: { low: 247, width: 1 },
  readsC: { low: 248, width: 1 },
} as const satisfies Record<string, Field>;

/** The value of a field of at most 31 bits, in the instruction that starts at word `at`. */
export function getField(code: Uint32Array, at: number, field: Field): number {
  const word = code[at + (field.low >> 5)];
  return (word >>> (field.low & 31)) & ((1 << field.width) - 1);
}

/** Writes a field of at most 31 bits, which must still be zero, in the instruction that starts at word `at`. */
export function setField(code: Uint32Array, at: number, field: Field, value: number): void {
  const { low, width } = field;
  if (value >>> width !== 0)
    throw new RangeError(`${value} does not fit the ${width} bits of the instruction field at bit ${low}.`);
  code[at + (low >> 5)] |= value << (low & 31);
}

/** The constants that let the ALUs reduce modulo q, which has 3 to 54 bits. */
export function barrettConstants(q: bigint): { reciprocal: bigint; shift: number } {
  const bits = q.toString(2).length;
  return { reciprocal: (1n << BigInt(bits + RECIPROCAL_BITS - 1)) / q, shift: bits - 3 };
}
