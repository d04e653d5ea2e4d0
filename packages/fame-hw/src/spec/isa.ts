import { BURST_BEATS, WORD_BITS } from "./configuration.ts";

/** Each PE runs three instruction streams, each in order, and counts the passes or transfers that each completes. */
export const Unit = { compute: 0, load: 1, store: 2 } as const;
export const UNITS = 3;

/** A unit's number among those of all PEs. */
export const unitOf = (pe: number, unit: number): number => pe * UNITS + unit;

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
  /** Moves a limb between the slot `out` and the byte address `scalar`. */
  memory: 6,
  /** Sends the slot `out` over the bus, or receives into it. */
  bus: 7,
} as const;

export const INSTRUCTION_BITS = 256;
export const INSTRUCTION_WORDS = INSTRUCTION_BITS / 32;
/** Instructions are fetched one burst at a time. Page p of stream s is page number p * streams + s of the program. */
export const PAGE_INSTRUCTIONS = BURST_BEATS;
export const ADDRESS_BITS = 48;
export const COUNT_BITS = 28;
export const RECIPROCAL_BITS = WORD_BITS + 3;

/** A slot, the place of one limb in a scratchpad, is its bank plus four times its index within the bank. */
export const SLOT_BITS = 8;
export const BANK_BITS = 2;
export const bankOf = (slot: number): number => slot & 3;

export type Field = readonly [low: number, width: number];

/** Only `scalar` and `addend` cross a 32-bit boundary. */
export const FIELDS = {
  /** An instruction starts once each of two units has completed a count of its own. */
  firstCount: [0, COUNT_BITS],
  firstUnit: [28, 4],
  secondCount: [32, COUNT_BITS],
  secondUnit: [60, 4],
  scalar: [64, WORD_BITS],
  /** The fewest idle cycles since the last pass. The ALU pipeline has no interlock, so this covers its hazards. */
  gap: [118, 7],
  op: [125, 3],
  addend: [128, RECIPROCAL_BITS],
  /** Word i of b stands for words i * 2^shift onward. */
  shift: [185, 6],
  out: [192, SLOT_BITS],
  a: [200, SLOT_BITS],
  b: [208, SLOT_BITS],
  c: [216, SLOT_BITS],
  /** (g - 1) / 2, for the automorphism X -> X^g of a. */
  galois: [224, 17],
  /** For a transfer: its rows, less one. */
  lastRow: [224, 17],
  /** Bit 0 of a's word index changes places with this bit. Not together with an automorphism. */
  swap: [241, 5],
  readsA: [246, 1],
  readsB: [247, 1],
  readsC: [248, 1],
} as const satisfies Record<string, Field>;

/** A field of at most 31 bits, of the instruction that starts at word `at`. */
export function getField(code: Uint32Array, at: number, field: Field): number {
  return (code[at + (field[0] >> 5)] >>> (field[0] & 31)) & ((1 << field[1]) - 1);
}

/** Fills in such a field, which must still be zero. */
export function setField(code: Uint32Array, at: number, field: Field, value: number): void {
  if (value >>> field[1] !== 0) throw new RangeError(`${value} does not fit an instruction field of ${field[1]} bits.`);
  code[at + (field[0] >> 5)] |= value << (field[0] & 31);
}

/** The constants that let the ALUs reduce modulo q, which has 3 to 54 bits. */
export function barrettConstants(q: bigint): { reciprocal: bigint; shift: number } {
  const bits = q.toString(2).length;
  return { reciprocal: (1n << BigInt(bits + RECIPROCAL_BITS - 1)) / q, shift: bits - 3 };
}
