import { concat, constant, mux, names, operator, pipeline, type Signal, steady, taking } from "../dsl/index.ts";
import { WORD_BITS } from "../spec/configuration.ts";
import { FIELDS, RECIPROCAL_BITS } from "../spec/isa.ts";
import { partialProducts, sumOfBits } from "./products.ts";

/** A prime of at most 54 bits with its `barrettConstants`. It changes only while the pipeline is empty. */
export const MODULUS = { q: steady(WORD_BITS), reciprocal: steady(RECIPROCAL_BITS), shift: steady(FIELDS.shift.width) };

/** x + y or x - y on one carry chain, in the operands' width. */
function addOrSubtract(x: Signal, y: Signal, subtract: Signal): Signal {
  return concat(x, subtract)
    .addWrap(concat(mux(subtract, y.not(), y), subtract))
    .slice(1);
}

/** x + y or x - y modulo q, for x and y below q. */
export const modularAdder = () =>
  pipeline("modular_adder", { x: WORD_BITS, y: WORD_BITS, subtract: 1, q: MODULUS.q }, ({ x, y, subtract, q }) => {
    const widened = (value: Signal): Signal => value.extend(WORD_BITS + 1);
    const raw = taking(1, addOrSubtract(widened(x), widened(y), subtract)).named("raw");
    const moved = addOrSubtract(raw, widened(q), subtract.not()).named("moved");
    const inRange = mux(subtract, raw.bit(-1).not(), moved.bit(-1)).named("in_range");
    return { result: taking(1, mux(inRange, raw.low(WORD_BITS), moved.low(WORD_BITS))).named("reduced") };
  });

/** A value below 2q, modulo q. */
const reduceOnce = operator(1, (value: Signal, q: Signal) => {
  const less = value.subWrap(q.extend(value.width)).named("less");
  return mux(less.bit(-1), value.low(WORD_BITS), less.low(WORD_BITS));
});

/**
 * a * b modulo q, for b below q and any 54-bit a, as base conversion needs.
 *
 * With q of k bits, the quotient is estimated as floor(ab / 2^(k-3)) * floor(2^(k+56) / q) / 2^59. Each floor loses under
 * 1/4, and the bits below 2^54 that the estimate leaves out lose under 1/2. So it is at most 1 too small.
 */
export const barrettMultiplier = () =>
  pipeline("barrett_multiplier", { a: WORD_BITS, b: WORD_BITS, modulus: MODULUS }, ({ a, b, modulus }) => {
    const bits = WORD_BITS;
    const terms = partialProducts("ab", a, b, 0, 2 * bits);
    const low = sumOfBits("low", terms, 0, bits, bits + 3);
    const high = taking(1, sumOfBits("upper", terms, bits, 2 * bits).addWrap(low.slice(bits).extend(bits))).named(
      "high",
    );
    const shifted = concat(high, low.low(bits)).shiftRight(modulus.shift).named("shifted");
    const top = taking(1, shifted.low(RECIPROCAL_BITS)).named("top");

    // The quotient is the whole part of top * reciprocal, whose binary point is at this bit.
    const point = RECIPROCAL_BITS + 2;
    const scaled = partialProducts("scaled", top, modulus.reciprocal, bits, point + bits);
    const quotient = sumOfBits("estimate", scaled, bits, point + bits).slice(point - bits);

    // The remainder is below 2q, so the low 55 bits of each side are enough.
    const multipleTerms = partialProducts("qq", quotient, modulus.q, 0, bits + 1);
    const multiple = sumOfBits("multiple", multipleTerms, 0, bits + 1);
    const remainder = taking(1, concat(high.bit(0), low.low(bits)).named("product_low").subWrap(multiple));
    return { product: reduceOnce(remainder.named("remainder"), modulus.q).named("reduced") };
  });

const WORD_PAIR = [WORD_BITS, WORD_BITS] as const;

/**
 * Two modular ALUs, each one multiplier and one adder. Apart, each gives a * b + c. Together they make a butterfly with
 * the twiddle w in both b: (a0 + w a1, a0 - w a1) going forward, and (a0 + a1, w a0 - w a1) for the inverse.
 */
export function aluPair() {
  const multiplier = barrettMultiplier();
  const adder = modularAdder();
  const inputs = { a: WORD_PAIR, b: WORD_PAIR, c: WORD_PAIR, forward: 1, inverse: 1, modulus: MODULUS };
  return pipeline("alu_pair", inputs, ({ a, b, c, forward, inverse, modulus }) => {
    const butterfly = forward.or(inverse).named("butterfly");
    const products = a.map((_, i) => multiplier({ a: a[i], b: b[i], modulus }, `multiplier${i}`).product);
    const { kept } = names({ kept: a.map((_, i) => mux(butterfly, a[i], c[i])) });
    const even = {
      x: kept[0],
      y: mux(forward, products[1], mux(inverse, kept[1], products[0])),
      subtract: constant(0, 1),
    };
    const odd = { x: mux(forward, kept[0], mux(inverse, products[0], kept[1])), y: products[1], subtract: butterfly };
    return { result: [even, odd].map((operands, i) => adder({ ...operands, q: modulus.q }, `adder${i}`).result) };
  });
}
