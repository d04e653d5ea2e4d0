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
const Real = BigNumber.clone({ DECIMAL_PLACES: 2 * DIGITS });

/** Every Scale is a BigNumber, which only this file may rely on. */
function real(value: ScaleLike | string): BigNumber {
  if (value instanceof Real) return value;
  return new Real(typeof value === "number" && Number.isInteger(value) ? BigInt(value) : (value as BigNumber.Value));
}

/** From a trusted number, or from a file's text. */
export const toScale: (value: ScaleLike | string) => Scale = real;

/** From a caller's argument. */
export function checkedScale(value: ScaleLike): Scale {
  const numeric = typeof value === "number" || typeof value === "bigint" || BigNumber.isBigNumber(value);
  const size = numeric ? Number(value) : Number.NaN;
  if (size >= 1 && Number.isFinite(size)) return real(value);
  throw invalidArgument("The scale", "a finite number or bigint of at least 1, or another value's scale", value);
}

/** a * b / divisor, to 40 significant digits. */
export function scaleProduct(a: ScaleLike, b: ScaleLike, divisor: ScaleLike = 1): Scale {
  const product = real(a).times(real(b));
  return (divisor === 1 ? product : product.dividedBy(real(divisor))).precision(DIGITS);
}

export function nearestInteger(value: Scale): bigint {
  return BigInt(real(value).integerValue().toFixed());
}

/** Whether two scales agree as far as float64 results could tell. */
export function sameScale(a: Scale, b: Scale): boolean {
  const [x, y] = [real(a), real(b)];
  if (x === y || x.isEqualTo(y)) return true;
  const gap = x.minus(y).abs();
  return gap.times(2 ** 50).isLessThanOrEqualTo(x);
}

/** log2 of a positive number of any size. */
export function log2(value: ScaleLike): number {
  const x = real(value);
  const exponent = x.e ?? 0;
  return Math.log2(x.shiftedBy(-exponent).toNumber()) + exponent * Math.log2(10);
}
