import {
  center,
  fromWords,
  Lane,
  lift,
  loadSplat,
  modulus,
  multiply,
  Reciprocal,
  reciprocal,
  reduce,
  shoupQuotient,
  toWords,
  WIDTH,
} from "./lane";

export const LANE_BYTES: usize = 8 * WIDTH;

export function loadWords(at: usize): Lane {
  return fromWords(load<Lane>(at));
}

/** The words in [0, q) for any residues. */
export function canonical(x: Lane, q: Lane, u: Reciprocal): Lane {
  return toWords(lift(reduce(x, q, u), q));
}

/** One word, centred, in every place of a lane. */
export function loadCentered(at: usize): Lane {
  return center(fromWords(loadSplat(at)));
}

/** The centred product of centred factors, for work outside the loops. */
export function multiplyCentered(a: Lane, b: Lane): Lane {
  return center(reduce(multiply(a, b, shoupQuotient(b), modulus), modulus, reciprocal));
}
