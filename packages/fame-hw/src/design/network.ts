import { reverseBits } from "@fame/math/internal";
import {
  concat,
  constant,
  delay,
  memory,
  module,
  mux,
  names,
  pipeline,
  register,
  type Signal,
  select,
  taking,
  vector,
} from "../dsl/index.ts";
import { type Hardware, WORD_BITS } from "../spec/configuration.ts";
import { FIELDS } from "../spec/isa.ts";
import { times } from "./lists.ts";
import { gatedRows, sumOfBits } from "./products.ts";

/**
 * The streaming permutation network. Word i of a limb is in row i / dp and lane i mod dp, and a row passes every cycle.
 *
 * An NTT stage needs index bit 0 exchanged with another, j, so that each butterfly's words meet in one pair of lanes.
 * That is three XORs: bit 0 ^= bit j in the first spatial network, bit j ^= bit 0 in that network or, for a row bit, in
 * the temporal buffers, and bit 0 ^= bit j in the second.
 *
 * An automorphism takes each output row from one whole source row, and reorders the lanes in the second network.
 */
type Geometry = Pick<Hardware, "dp" | "logDp" | "logN" | "logRows">;

const SWAP_BITS = FIELDS.swap.width;
const STAGES_PER_CYCLE = 3;
const BUFFER_WORDS = 4;
/** A row waits for the next to be written, and then for its own read. */
const BUFFER_LATENCY = 3;

/** How one row goes through the network. `factor` and `offset` give its lanes' part of the automorphism. */
export const routeShape = ({ logDp }: Geometry) => ({ swap: SWAP_BITS, second: 1, factor: logDp, offset: logDp });

/** The row that a pass writes at a tick. Rows that exchange words follow one another, which keeps the buffers tiny. */
export function rowAt(tick: number, rowBit: number): number {
  const below = (tick >> 1) & ((1 << rowBit) - 1);
  return ((tick >> (rowBit + 1)) << (rowBit + 1)) | ((tick & 1) << rowBit) | below;
}

/**
 * For each tick of a pass: the row to write, the row to read, and the route between them.
 * With indices bit-reversed, output u of an automorphism reads g * u + (g - 1) / 2 modulo N. So no table is needed.
 */
export function addressGenerator({ logDp, logN, logRows }: Geometry) {
  return pipeline("address_generator", { tick: logRows, swap: SWAP_BITS, galois: logN }, ({ tick, swap, galois }) => {
    const orders = times(logN, (bit) => {
      const rowBit = bit - logDp;
      if (rowBit <= 0) return tick;
      const above = rowBit + 1 < logRows ? [tick.slice(rowBit + 1)] : [];
      return concat(...above, tick.bit(0), tick.slice(1, rowBit + 1));
    });
    const row = taking(1, select(swap, orders)).named("ordered");
    const g = concat(galois.low(logN - 1), constant(1, 1)).named("g");
    const source = sumOfBits("source", [...gatedRows(g, row.reversed()), { value: galois, weight: 0 }], 0, logN);
    const route = { swap, second: tick.bit(0), factor: g.low(logDp), offset: source.slice(logRows) };
    return { row, sourceRow: source.low(logRows).reversed(), route };
  });
}

/** A column of 2x2 switches between lanes that differ in one bit. A switch that never crosses is just wires. */
function switchColumn(words: readonly Signal[], bit: number, crosses: (lower: number) => Signal | undefined): Signal[] {
  const result = [...words];
  for (let lower = 0; lower < words.length; lower++) {
    const upper = lower | (1 << bit);
    const cross = lower === upper ? undefined : crosses(lower);
    if (!cross) continue;
    result[lower] = mux(cross, words[upper], words[lower]);
    result[upper] = mux(cross, words[lower], words[upper]);
  }
  return result;
}

/** Whether a register follows this column of switches. */
const endsCycle = (stage: number, stages: number): boolean =>
  (stage + 1) % STAGES_PER_CYCLE === 0 || stage === stages - 1;

/** The controls for "bit 0 ^= bit j", by lane. */
function lowBitControl({ dp, logDp }: Geometry, swap: Signal, second: Signal): (lane: number) => Signal {
  const byRow = swap.ge(logDp).and(second).named("by_row");
  const byLane = times(logDp, (bit) => swap.eq(bit).named(`by_lane_bit${bit}`));
  const controls = times(dp / 2, (pair) => {
    const setBits = byLane.filter((_, bit) => (2 * pair) & (1 << bit));
    return setBits.reduce((control, on) => control.or(on), byRow);
  });
  return (lane) => controls[lane / 2].named(`flip${lane}`);
}

/** The switches before the buffers: "bit 0 ^= bit j" and then, where j is a lane bit, "bit j ^= bit 0". */
function firstSpatialNetwork(geometry: Geometry, width: number) {
  const { dp, logDp } = geometry;
  return pipeline("first_spatial", { words: vector(dp, width), swap: SWAP_BITS, second: 1 }, (inputs) => {
    const { swap, second } = inputs;
    let words = inputs.words;
    for (let bit = 0; bit < logDp; bit++) {
      const chosen = swap.eq(bit).named(`swaps_bit${bit}`);
      const crosses =
        bit === 0 ? lowBitControl(geometry, swap, second) : (lane: number) => (lane & 1 ? chosen : undefined);
      words = switchColumn(words, bit, crosses);
      if (endsCycle(bit, logDp)) words = taking(1, words);
      names({ [`stage${bit}`]: words });
    }
    return { switched: words };
  });
}

/** One dual-port buffer for each lane. With `exchange`, two consecutive rows trade their odd lanes. */
function temporalBuffers({ dp }: Geometry, width: number) {
  const inputs = { words: vector(dp, width), exchange: 1, second: 1 };
  return module(
    "temporal_buffers",
    inputs,
    ({ words, exchange, second }) => {
      const tail = register("tail", Math.log2(BUFFER_WORDS), 0);
      tail.next(tail.addWrap(1));
      const wait = BUFFER_LATENCY - 1;
      const own = tail.subWrap(wait).named("own_address");
      const partner = mux(delay(second, wait), own.subWrap(1), own.addWrap(1));
      const odd = mux(delay(exchange, wait), partner, own).named("odd_address");
      const delayed = words.map((word, lane) => {
        const buffer = memory(`buffer${lane}`, width, BUFFER_WORDS);
        buffer.write(tail, word, constant(1, 1));
        return buffer.readNext(lane & 1 ? odd : own);
      });
      return { delayed };
    },
    { latency: BUFFER_LATENCY },
  );
}

/**
 * The switches after the buffers, which finish an exchange or reorder the lanes for an automorphism.
 *
 * With lane numbers bit-reversed, output v reads factor * v + offset modulo dp. Bit k of that depends on the bits of v
 * up to k only. So stage k, at lane bit log dp - 1 - k, has one control for each value of the k bits already in place.
 */
function secondSpatialNetwork(geometry: Geometry, width: number) {
  const { dp, logDp } = geometry;
  return pipeline(
    "second_spatial",
    { words: vector(dp, width), route: routeShape(geometry) },
    ({ route, ...inputs }) => {
      let words = inputs.words;
      let sources = [route.offset];
      const flip = lowBitControl(geometry, route.swap, route.second);
      for (let stage = 0; stage < logDp; stage++) {
        const bit = logDp - 1 - stage;
        const controls = sources.map((source) => source.bit(stage));
        words = switchColumn(words, bit, (lane) => {
          const cross = controls[reverseBits(lane >> (bit + 1), stage)];
          return bit === 0 ? cross.or(flip(lane)).named(`cross${lane}`) : cross;
        });
        const stride = route.factor.shiftLeft(stage).named(`stride${stage}`);
        sources = [...sources, ...sources.map((source) => source.addWrap(stride))];
        if (endsCycle(stage, logDp)) {
          words = taking(1, words);
          sources = taking(1, sources);
        }
        names({ [`stage${stage}`]: words, [`source${stage}`]: sources });
      }
      return { switched: words };
    },
  );
}

/** The whole network. It takes the rows and routes of `addressGenerator`, with no pause inside a pass. */
export function permutationNetwork(geometry: Geometry, width: number = WORD_BITS) {
  const first = firstSpatialNetwork(geometry, width);
  const buffers = temporalBuffers(geometry, width);
  const last = secondSpatialNetwork(geometry, width);
  const inputs = { words: vector(geometry.dp, width), route: routeShape(geometry) };
  return pipeline("permutation_network", inputs, ({ words, route }) => {
    const { swap, second } = route;
    const { switched } = first({ words, swap, second });
    const { delayed } = buffers({ words: switched, exchange: swap.ge(geometry.logDp).named("exchange"), second });
    return { permuted: last({ words: delayed, route }).switched };
  });
}
