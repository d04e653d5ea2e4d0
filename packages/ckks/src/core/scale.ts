import { invalidArgument } from "@fame/math/internal";
import BigNumber from "bignumber.js";

/** The factor between a slot's value and the integer that encodes it. Rescaling keeps it exact to 40 digits. */
export interface Scale {
  /** The nearest float64. */
  toNumber(): number;
  /** In decimal, perhaps with an exponent. */
  toString(): string;
  /** @internal As files hold it. */
  toExponential(): string;
}

export type ScaleLike = Scale | number | bigint;

const DIGITS = 40;
/** A private copy of the library, so that an application's own BigNumber settings change nothing here. */
const Decimal = BigNumber.clone({ DECIMAL_PLACES: 2 * DIGITS });

/** The value as a BigNumber. Every Scale is one, which only this file may rely on. */
function toBigNumber(value: ScaleLike | string): BigNumber {
  if (value instanceof Decimal) return value;
  return new Decimal(typeof value === "number" && Number.isInteger(value) ? BigInt(value) : (value as BigNumber.Value));
}

/** A scale from a trusted number, or from a file's text. */
export const toScale: (value: ScaleLike | string) => Scale = toBigNumber;

/** A scale from a caller's argument, which must be finite and at least 1. */
export function parseScale(value: ScaleLike): Scale {
  const numeric = typeof value === "number" || typeof value === "bigint" || BigNumber.isBigNumber(value);
  const size = numeric ? Number(value) : Number.NaN;
  if (size >= 1 && Number.isFinite(size)) return toBigNumber(value);
  throw invalidArgument("The scale", "a finite number or bigint of at least 1, or another value's scale", value);
}

/** a * b / divisor, to 40 significant digits. */
export function scaleProduct(a: ScaleLike, b: ScaleLike, divisor: ScaleLike = 1): Scale {
  const product = toBigNumber(a).times(toBigNumber(b));
  return (divisor === 1 ? product : product.dividedBy(toBigNumber(divisor))).precision(DIGITS);
}

export function nearestInteger(value: Scale): bigint {
  return BigInt(toBigNumber(value).integerValue().toFixed());
}

/** Whether two scales agree as far as float64 results could tell. */
export function sameScale(a: Scale, b: Scale): boolean {
  const x = toBigNumber(a);
  const y = toBigNumber(b);
  if (x === y || x.isEqualTo(y)) return true;
  const gap = x.minus(y).abs();
  return gap.times(2 ** 50).isLessThanOrEqualTo(x);
}

/** log2 of a positive number of any size. */
export function log2(value: ScaleLike): number {
  const x = toBigNumber(value);
  const exponent = x.e ?? 0;
  return Math.log2(x.shiftedBy(-exponent).toNumber()) + exponent * Math.log2(10);
}
