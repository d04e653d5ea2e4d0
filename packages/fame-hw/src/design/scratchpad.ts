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
import { BANK_BITS, FRAME_BITS } from "../spec/isa.ts";
import { rowShape } from "./datapath.ts";
import { chunks, times } from "./lists.ts";

/** From a read's address to its words: the RAM, then the choice of bank. */
export const READ_LATENCY = 2;

/** A row of a limb. `valid` is 0 in a cycle with no access. */
export const accessShape = ({ logRows }: Hardware) => ({ valid: 1, frame: FRAME_BITS, row: logRows });
type Access = Shaped<ReturnType<typeof accessShape>>;

/** One bank: dp words wide, with one read port and one write port. Four words are exactly three 72-bit RAM columns. */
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

/** The depth in rows and the kind of RAM of each bank. */
export function banksOf({ bankLimbs, rows, uramBanks }: Hardware): { depth: number; style: MemoryStyle }[] {
  return bankLimbs.map((limbs, i) => ({ depth: limbs * rows, style: i >= BANKS - uramBanks ? "ultra" : "block" }));
}

/**
 * Four banks, shared by the ALUs' three operands and result, the load unit and the store unit. The ALUs never wait, and
 * the compiler keeps their operands in different banks. A load or a store waits while the ALUs use its bank's port.
 * The operand a is zero when it is not read.
 */
export function scratchpad(hardware: Hardware) {
  const access = accessShape(hardware);
  const row = rowShape(hardware);
  const place = { frame: access.frame, row: access.row };
  const inputs = {
    operands: vector(3, access),
    result: { ...access, words: row },
    load: streamOf({ ...place, words: row }),
    store: streamOf(place),
  };
  return module("scratchpad", inputs, ({ operands, result, load, store }) => {
    const bankOf = ({ frame }: Pick<Access, "frame">): Signal => frame.low(BANK_BITS);
    const usesBank = (access: Access, bankNumber: Signal | number): Signal =>
      access.valid.and(bankOf(access).eq(bankNumber));
    const loads = { ...load.data, valid: load.take(usesBank(result, bankOf(load.data)).not()) };
    store.ready.drive(any(...operands.map((operand) => usesBank(operand, bankOf(store.data)))).not());

    const banks = banksOf(hardware).map(({ depth, style }, i) => {
      const addressOf = ({ frame, row }: Omit<Access, "valid">): Signal =>
        concat(frame.slice(BANK_BITS, BANK_BITS + bitsFor(hardware.bankLimbs[i])), row);
      const readers = operands.map((operand) => [usesBank(operand, i), addressOf(operand)] as const);
      const fromAlus = usesBank(result, i).named(`bank${i}_from_alus`);
      const ports = {
        readAddress: firstOf(readers, addressOf(store.data)),
        write: fromAlus.or(usesBank(loads, i)),
        writeAddress: mux(fromAlus, addressOf(result), addressOf(loads)),
        writeWords: result.words.map((word, lane) => mux(fromAlus, word, loads.words[lane])),
      };
      return bank(hardware.dp, depth, style)(ports, `bank${i}`).readWords;
    });

    const readWords = (name: string, reader: Pick<Access, "frame">, valid?: Signal): Signal[] => {
      const bankNumber = delay(bankOf(reader)).named(`${name}_bank`);
      const wanted = valid && delay(valid);
      const words = times(hardware.dp, (lane) => {
        const word = select(
          bankNumber,
          banks.map((words) => words[lane]),
        );
        return delay(wanted ? mux(wanted, word, 0) : word, READ_LATENCY - 1);
      });
      names({ [`${name}_word`]: words });
      return words;
    };
    const [a, b, c] = operands;
    return {
      a: readWords("a", a, a.valid),
      b: readWords("b", b),
      c: readWords("c", c),
      stored: readWords("s", store.data),
    };
  });
}
