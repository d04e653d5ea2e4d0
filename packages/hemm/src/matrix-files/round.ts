/** Every power of ten up to this one is a float64. */
const MAX_EXACT_POWER = 22;

/** Correctly rounded, which `10 ** exponent` is not. */
function powerOfTen(exponent: number): number {
  return Number(`1e${exponent}`);
}

/**
 * The smallest power of ten that is at least half the error bound, or 0 for a bound of 0. The bound is many standard
 * deviations, so this is the last place that noise seldom reaches. Rounding adds at most half the unit to the error.
 */
export function roundingUnit(errorBound: number): number {
  if (!(errorBound >= 0 && errorBound <= 5e307)) {
    throw new RangeError(`errorBound must be from 0 to 5e307, but is ${errorBound}`);
  }
  if (errorBound === 0) return 0;
  let exponent = Math.floor(Math.log10(errorBound)) - 1;
  while (powerOfTen(exponent) < errorBound / 2) exponent++;
  return powerOfTen(exponent);
}

/** Rounds to the float64 nearest a multiple of the unit, which therefore prints with no stray digits. Never gives -0. */
export function rounder(errorBound: number): (value: number) => number {
  const unit = roundingUnit(errorBound);
  if (unit === 0) return (value) => value + 0;
  const exponent = Math.round(Math.log10(unit));
  const scale = powerOfTen(Math.abs(exponent));
  return (value) => {
    const units = Math.sign(value) * Math.round(Math.abs(value) / unit);
    if (units === 0) return 0;
    // The unit is finer than the float's own spacing.
    if (!Number.isSafeInteger(units)) return value;
    if (Math.abs(exponent) <= MAX_EXACT_POWER) return exponent < 0 ? units / scale : units * scale;
    const rounded = Number(`${units}e${exponent}`);
    return Number.isFinite(rounded) ? rounded : value;
  };
}

/** Each value rounded by its own error bound. */
export function roundEach(values: Float64Array, errorBounds: ArrayLike<number>): Float64Array {
  // The bounds differ by powers of two, so there are few of them.
  const rounders = new Map<number, (value: number) => number>();
  return values.map((value, index) => {
    const errorBound = errorBounds[index];
    const round = rounders.get(errorBound) ?? rounder(errorBound);
    rounders.set(errorBound, round);
    return round(value);
  });
}

/** The shortest text that reads back as `value`, with an exponent where zeros would be hard to count. */
export function formatNumber(value: number): string {
  return Math.abs(value) >= 1e15 ? value.toExponential() : String(value);
}
