import {
  any,
  bitsFor,
  concat,
  delay,
  firstOf,
  type MemoryStyle,
  memory,
  module,
  mux,
  names,
  pack,
  type Shaped,
  type Signal,
  select,
  streamOf,
  vector,
} from "../dsl/index.ts";
import { BANKS, BEAT_WORDS, type Hardware, WORD_BITS } from "../spec/configuration.ts";
import { BANK_BITS, SLOT_BITS } from "../spec/isa.ts";
import { rowShape } from "./datapath.ts";
import { chunks, times } from "./lists.ts";

/** From a read's address to its words: the RAM, then the choice of bank. */
export const READ_LATENCY = 2;

/** A row of a limb. `valid` is 0 in a cycle with no access. */
export const accessShape = ({ logRows }: Hardware) => ({ valid: 1, slot: SLOT_BITS, row: logRows });
type Access = Shaped<ReturnType<typeof accessShape>>;

/** dp words wide, with one read port and one write port. Four words are exactly three 72-bit RAM columns. */
export function bank(dp: number, depth: number, style: MemoryStyle) {
  const address = bitsFor(depth);
  const inputs = { readAddress: address, write: 1, writeAddress: address, writeWords: rowShape({ dp }) };
  return module(`bank_${style}_${depth}`, inputs, ({ readAddress, write, writeAddress, writeWords }) => ({
    readWords: chunks(writeWords, BEAT_WORDS).flatMap((words, i) => {
      const ram = memory(`ram${i}`, BEAT_WORDS * WORD_BITS, depth, style);
      ram.write(writeAddress, pack(words), write);
      return ram.readNext(readAddress).split(WORD_BITS);
    }),
  }));
}

export function banksOf({ bankLimbs, rows, uramBanks }: Hardware): { depth: number; style: MemoryStyle }[] {
  return bankLimbs.map((limbs, i) => ({ depth: limbs * rows, style: i >= BANKS - uramBanks ? "ultra" : "block" }));
}

/**
 * Four banks, shared by the ALUs' three operands and result, the load unit and the store unit. The ALUs never wait, and
 * the compiler keeps their operands in different banks. A load or a store waits while the ALUs use its bank's port.
 * The operand a is zero when it is not read.
 */
export function scratchpad(hardware: Hardware) {
  const [access, row] = [accessShape(hardware), rowShape(hardware)];
  const place = { slot: access.slot, row: access.row };
  const inputs = {
    operands: vector(3, access),
    result: { ...access, words: row },
    load: streamOf({ ...place, words: row }),
    store: streamOf(place),
  };
  return module("scratchpad", inputs, ({ operands, result, load, store }) => {
    const bankOf = ({ slot }: Pick<Access, "slot">): Signal => slot.low(BANK_BITS);
    const uses = (access: Access, number: Signal | number): Signal => access.valid.and(bankOf(access).eq(number));
    const loads = { ...load.data, valid: load.take(uses(result, bankOf(load.data)).not()) };
    store.ready.drive(any(...operands.map((operand) => uses(operand, bankOf(store.data)))).not());

    const banks = banksOf(hardware).map(({ depth, style }, i) => {
      const addressOf = ({ slot, row }: Omit<Access, "valid">): Signal =>
        concat(slot.slice(BANK_BITS, BANK_BITS + bitsFor(hardware.bankLimbs[i])), row);
      const readers = operands.map((operand) => [uses(operand, i), addressOf(operand)] as const);
      const fromAlus = uses(result, i).named(`bank${i}_from_alus`);
      const ports = {
        readAddress: firstOf(readers, addressOf(store.data)),
        write: fromAlus.or(uses(loads, i)),
        writeAddress: mux(fromAlus, addressOf(result), addressOf(loads)),
        writeWords: result.words.map((word, lane) => mux(fromAlus, word, loads.words[lane])),
      };
      return bank(hardware.dp, depth, style)(ports, `bank${i}`).readWords;
    });

    const wordsFor = (name: string, reader: Pick<Access, "slot">, valid?: Signal): Signal[] => {
      const [number, wanted] = [delay(bankOf(reader)).named(`${name}_bank`), valid && delay(valid)];
      const words = times(hardware.dp, (lane) => {
        const word = select(
          number,
          banks.map((words) => words[lane]),
        );
        return delay(wanted ? mux(wanted, word, 0) : word, READ_LATENCY - 1);
      });
      return names({ [`${name}_word`]: words })[`${name}_word`];
    };
    const [a, b, c] = operands;
    return {
      a: wordsFor("a", a, a.valid),
      b: wordsFor("b", b),
      c: wordsFor("c", c),
      stored: wordsFor("s", store.data),
    };
  });
}
