/** A bound as a message gives it: to two significant digits, with no trailing zero. */
export const figure = (value: number): string => String(Number(value.toPrecision(2)));
