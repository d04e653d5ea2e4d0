import { mux, operator, type Signal } from "../dsl/index.ts";
import { DSP_WIDTHS } from "../dsl/resources.ts";
import { chunks } from "./lists.ts";

/** value * 2^weight. */
export interface Term {
  readonly value: Signal;
  readonly weight: number;
}

/** A DSP slice has a register after its multiplier and another at its output. */
const DSP_LATENCY = 2;

const dspProduct = operator(DSP_LATENCY, (a: Signal, b: Signal) => a.mul(b));
const threeWaySum = operator(1, (terms: readonly Signal[]) => terms.reduce((a, b) => a.addWrap(b)));

/** The rows of a long multiplication, which need LUTs only. */
export function gatedRows(a: Signal, b: Signal): Term[] {
  return b.split(1).map((bit, weight) => ({ value: mux(bit, a, 0), weight }));
}

const lutProduct = operator(DSP_LATENCY, (wide: Signal, narrow: Signal) =>
  gatedRows(wide, narrow)
    .map(({ value, weight }) => value.padLow(weight).extend(wide.width + narrow.width))
    .reduce((a, b) => a.addWrap(b)),
);

/** Pieces of at most `size` bits. The odd piece is at the end that matters least. */
function splitOperand(signal: Signal, size: number, oddEnd: "low" | "high"): Term[] {
  const pieces: Term[] = [];
  for (let weight = 0; weight < signal.width; ) {
    const left = signal.width - weight;
    const width = oddEnd === "low" ? left % size || size : Math.min(size, left);
    pieces.push({ value: signal.slice(weight, weight + width), weight });
    weight += width;
  }
  return pieces;
}

/**
 * The partial products of a * b, one DSP slice each, that reach into bits [from, to). Tiny ones use LUTs.
 * With `from` above 0 the terms are not exact: what is left out of each is below 2^from.
 */
export function partialProducts(name: string, a: Signal, b: Signal, from: number, to: number): Term[] {
  const oddEnd = from > 0 ? "low" : "high";
  const isTooSmallForDsp = (narrow: number, wide: number): boolean => narrow <= 2 || wide <= 6;
  // A piece of a this narrow goes to LUTs, which can take all of b at once.
  const piecesOfB = (x: Term): Term[] =>
    x.value.width <= 2 ? [{ value: b, weight: 0 }] : splitOperand(b, DSP_WIDTHS.narrow, oddEnd);
  return splitOperand(a, DSP_WIDTHS.wide, oddEnd).flatMap((x) =>
    piecesOfB(x).flatMap((y) => {
      const weight = x.weight + y.weight;
      if (weight >= to || weight + x.value.width + y.value.width <= from) return [];
      const [narrow, wide] = [x.value, y.value]
        .map((piece) => piece.low(Math.min(piece.width, to - weight)))
        .sort((p, q) => p.width - q.width);
      const product = isTooSmallForDsp(narrow.width, wide.width) ? lutProduct(wide, narrow) : dspProduct(wide, narrow);
      return { value: product.named(`${name}_${x.weight}_${y.weight}`), weight };
    }),
  );
}

/** The sum of bits [from, to) of every term, modulo 2^width, as a pipelined tree of three-way adders. */
export function sumOfBits(name: string, terms: readonly Term[], from: number, to: number, width = to - from): Signal {
  let addends = terms.flatMap(({ value, weight }) => {
    const low = Math.max(from, weight);
    const high = Math.min(to, weight + value.width);
    if (high <= low) return [];
    return value
      .slice(low - weight, high - weight)
      .padLow(low - from)
      .extend(width);
  });
  for (let depth = 0; addends.length > 3; depth++)
    addends = chunks(addends, 3).map((group, i) => threeWaySum(group).named(`${name}_sum${depth}_${i}`));
  return threeWaySum(addends).named(name);
}
