import { mux, names, pipeline, taking, vector } from "../dsl/index.ts";
import { type Hardware, WORD_BITS } from "../spec/configuration.ts";
import { FIELDS, FRAME_BITS } from "../spec/isa.ts";
import { aluPair, MODULUS } from "./alu.ts";
import { times } from "./lists.ts";
import { permutationNetwork, routeShape } from "./network.ts";

/** The shape of one row of a limb: a word for each lane. */
export const rowShape = ({ dp }: Pick<Hardware, "dp">): number[] => vector(dp, WORD_BITS);

/**
 * Repeats words of a twiddle table or a short mask: lane l gets word `first` + (l >> shift). Each stage that is on
 * stretches one half of the lanes over all of them.
 */
export function spreader(hardware: Pick<Hardware, "dp" | "logDp">) {
  const { dp, logDp } = hardware;
  return pipeline("spreader", { words: rowShape(hardware), shift: FIELDS.shift.width, first: logDp }, (inputs) => {
    let words = inputs.words;
    for (let stage = 0; stage < logDp; stage++) {
      const on = inputs.shift.ge(stage + 1).named(`stretches${stage}`);
      const upper = inputs.first.bit(logDp - 1 - stage);
      const half = times(dp / 2, (lane) => mux(upper, words[dp / 2 + lane], words[lane]));
      words = words.map((word, lane) => mux(on, half[lane >> 1], word));
      if (stage % 2 === 1) words = taking(1, words);
      names({ [`half${stage}`]: half, [`stage${stage}`]: words });
    }
    return { spread: words };
  });
}

/** What travels with each row of a pass. */
const controlShape = (hardware: Hardware) => ({
  route: routeShape(hardware),
  spread: { shift: FIELDS.shift.width, first: hardware.logDp },
  mode: { forward: 1, inverse: 1, readsB: 1, readsC: 1, scalar: WORD_BITS, addend: WORD_BITS },
  target: { valid: 1, last: 1, frame: FRAME_BITS, row: hardware.logRows },
});

/** The pipeline from three rows of the scratchpad to one: the network, the spreader and dp modular ALUs. */
export function datapath(hardware: Hardware) {
  const network = permutationNetwork(hardware);
  const spread = spreader(hardware);
  const pair = aluPair();
  const row = rowShape(hardware);
  const inputs = { a: row, b: row, c: row, control: controlShape(hardware), modulus: MODULUS };
  return pipeline("datapath", inputs, ({ control, modulus, ...rows }) => {
    const { forward, inverse, readsB, readsC, scalar, addend } = control.mode;
    const { permuted, factor, term } = names({
      permuted: network({ words: rows.a, route: control.route }, "network").permuted,
      factor: spread({ words: rows.b, ...control.spread }).spread.map((word) => mux(readsB, word, scalar)),
      term: rows.c.map((word) => mux(readsC, word, addend)),
    });
    const result = times(hardware.dp / 2, (i) => {
      const pairOf = <T>(lanes: readonly T[]): [T, T] => [lanes[2 * i], lanes[2 * i + 1]];
      return pair({ a: pairOf(permuted), b: pairOf(factor), c: pairOf(term), forward, inverse, modulus }, `alus${i}`)
        .result;
    });
    return { result: result.flat(), target: control.target };
  });
}
