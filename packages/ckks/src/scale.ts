import BigNumber from "bignumber.js";

/** The factor between a slot's value and the integer that encodes it. */
export type Scale = BigNumber;
export type ScaleLike = Scale | number | bigint | string;

const DIGITS = 40;
/** A private copy of the library, so that an application's own BigNumber settings change nothing here. */
const Real = BigNumber.clone({ DECIMAL_PLACES: 2 * DIGITS });

export function toScale(value: ScaleLike): Scale {
  return new Real(typeof value === "number" && Number.isInteger(value) ? BigInt(value) : value);
}

/** a * b / divisor, to 40 significant digits. */
export function scaleProduct(a: ScaleLike, b: ScaleLike, divisor: ScaleLike = 1): Scale {
  const product = toScale(a).times(toScale(b));
  return (divisor === 1 ? product : product.dividedBy(toScale(divisor))).precision(DIGITS);
}

/** Whether two scales agree as far as float64 results could tell. */
export function sameScale(a: Scale, b: Scale): boolean {
  return (
    a === b ||
    a.isEqualTo(b) ||
    a
      .minus(b)
      .abs()
      .times(2 ** 50)
      .isLessThanOrEqualTo(a)
  );
}

/** log2 of a positive number of any size. */
export function log2(value: ScaleLike): number {
  const real = toScale(value);
  const exponent = real.e ?? 0;
  return Math.log2(real.shiftedBy(-exponent).toNumber()) + exponent * Math.log2(10);
}
