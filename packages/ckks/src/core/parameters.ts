import {
  bitLength,
  checkFields,
  checkInteger,
  FameError,
  findNttPrimes,
  invalidArgument,
  isList,
  MAX_LOG_N,
  MIN_LOG_N,
  product,
  Ring,
} from "@fame/math/internal";
import { log2, type Scale, toScale } from "./scale.ts";
import { securityLimit } from "./security.ts";

const MAX_PRIMES = 128;
/** A key switch multiplies noise by digit / P. Past this many bits of that, too little of the scale is left. */
const MIN_BITS_ABOVE_NOISE = 16;

export interface ParameterLiteral {
  /** log2 of the ring degree N. A ciphertext has N / 2 slots. */
  readonly logN: number;
  /** The primes of Q, as bit sizes or as the primes themselves. The first holds the result; Rescale drops the last. */
  readonly q: readonly number[] | readonly bigint[];
  /** The k special primes, given the same way as `q`. Together they should be as large as a digit. */
  readonly p: readonly number[] | readonly bigint[];
  /** Beta: how many digits a key switch cuts Q into. Default: one for every k primes. */
  readonly digits?: number;
  /** log2 of the default scale. Default: the size of the last prime of Q. */
  readonly logScale?: number;
}

export interface SecurityOptions {
  /** Accept parameters below 128-bit security. For experiments only. */
  readonly allowInsecure?: boolean;
}

/** Validated and immutable. Equal parameters are the same object. */
export interface Parameters {
  readonly logN: number;
  readonly n: number;
  readonly slots: number;
  readonly q: readonly bigint[];
  readonly p: readonly bigint[];
  /** The level of a fresh ciphertext: one less than the number of primes in Q. */
  readonly maxLevel: number;
  /** The indices in `q` of each digit's primes. */
  readonly digits: readonly (readonly number[])[];
  readonly logScale: number;
  readonly scale: Scale;
  readonly logQ: number;
  readonly logPQ: number;
  /** Whether log PQ is within the 128-bit limit. */
  readonly secure: boolean;
  /** @internal The primes of Q, then those of P. */
  readonly ring: Ring;
}

const interned = new Map<string, WeakRef<Parameters>>();
const validated = new WeakSet<Parameters>();

/** The integers from `from` up to `to`, which is left out. */
export function range(from: number, to: number): number[] {
  const values: number[] = [];
  for (let i = from; i < to; i++) values.push(i);
  return values;
}

export function isParameters(value: unknown): value is Parameters {
  return validated.has(value as Parameters);
}

export function checkParameters(value: Parameters): void {
  if (!isParameters(value)) throw new FameError("wrong-kind", "Expected parameters. Make them with createParameters.");
}

/** The primes of Q and then of P: those given, or NTT primes of the sizes given. */
function resolvePrimes({ logN, q, p }: ParameterLiteral): bigint[] {
  for (const [name, list] of Object.entries({ q, p })) {
    if (!isList(list)) throw invalidArgument(`The primes in ${name}`, "an array of bit sizes or of bigints", list);
    checkInteger(`The number of primes in ${name}`, list.length, 1, MAX_PRIMES);
  }
  const all = [...q, ...p];
  if (all.every((entry) => typeof entry === "bigint")) return all;
  if (!all.every((entry) => typeof entry === "number")) {
    throw new FameError("invalid-input", "Give q and p either all as bit sizes (numbers) or all as primes (bigints).");
  }
  // The special primes choose first, so that they are the larger where sizes are equal.
  const found = findNttPrimes(logN, [...all.slice(q.length), ...all.slice(0, q.length)]);
  return [...found.slice(p.length), ...found.slice(0, p.length)];
}

function buildParameters(logN: number, q: bigint[], p: bigint[], digitCount: number, logScale: number): Parameters {
  const ring = new Ring(logN, [...q, ...p]);
  const firstPrimeOf = (digit: number): number => Math.ceil((digit * q.length) / digitCount);
  const digits = range(0, digitCount).map((digit) =>
    Object.freeze(range(firstPrimeOf(digit), firstPrimeOf(digit + 1))),
  );
  const logDigit = Math.max(...digits.map((digit) => log2(product(digit.map((i) => q[i])))));
  const logP = log2(product(p));
  if (logDigit - logP > Math.max(1, logScale - MIN_BITS_ABOVE_NOISE)) {
    throw new FameError(
      "invalid-input",
      `A digit has ${Math.round(logDigit)} bits and P only ${Math.round(logP)}, so key switching would drown the ` +
        "message in noise. Use more digits or more special primes.",
    );
  }
  return Object.freeze({
    logN,
    n: ring.n,
    slots: ring.n / 2,
    q: Object.freeze(q),
    p: Object.freeze(p),
    maxLevel: q.length - 1,
    digits: Object.freeze(digits),
    logScale,
    scale: toScale(2 ** logScale),
    logQ: log2(product(q)),
    logPQ: log2(product(ring.primes)),
    secure: bitLength(product(ring.primes)) <= securityLimit(logN),
    ring,
  });
}

/** Validated parameters. Refuses a set below 128-bit security, unless `allowInsecure` is given. */
export function createParameters(literal: ParameterLiteral, options: SecurityOptions = {}): Parameters {
  checkFields("The parameters", literal, ["logN", "q", "p", "digits", "logScale"]);
  checkInteger("logN", literal.logN, MIN_LOG_N, MAX_LOG_N);
  const { logN } = literal;
  const primes = resolvePrimes(literal);
  const q = primes.slice(0, literal.q.length);
  const p = primes.slice(literal.q.length);
  const { digits = Math.ceil(q.length / p.length), logScale = bitLength(q[q.length - 1]) } = literal;
  checkInteger("digits", digits, 1, q.length);
  checkInteger("logScale", logScale, 1, 200);

  const key = [logN, q, p, digits, logScale].join(" ");
  const parameters = interned.get(key)?.deref() ?? buildParameters(logN, q, p, digits, logScale);
  if (!parameters.secure && options?.allowInsecure !== true) {
    throw new FameError(
      "insecure-parameters",
      `These parameters are below 128-bit security: log PQ is ${parameters.logPQ.toFixed(1)}, and the limit at ` +
        `N = 2^${logN} is ${securityLimit(logN)}. Use a larger ring or fewer bits; or, for an experiment, pass allowInsecure.`,
    );
  }
  interned.set(key, new WeakRef(parameters));
  validated.add(parameters);
  return parameters;
}

/** Q at a level, or the part of it that dropping to `downTo` removes. */
export function modulusAt(parameters: Parameters, level: number, downTo = -1): bigint {
  return product(parameters.q.slice(downTo + 1, level + 1));
}

/** log2 of Q at a level. */
export function logModulusAt({ q }: Parameters, level: number): number {
  return q.slice(0, level + 1).reduce((bits, prime) => bits + Math.log2(Number(prime)), 0);
}

/** The ring indices of the special primes. */
export function specialPrimes(parameters: Parameters): number[] {
  return range(parameters.q.length, parameters.ring.primes.length);
}

/** The ring indices of PQ at a level: those of Q, then those of P. */
export function raisedPrimes(parameters: Parameters, level: number): number[] {
  return [...range(0, level + 1), ...specialPrimes(parameters)];
}

/** The digits that exist at a level. The last may be cut short. */
export function digitsAt(parameters: Parameters, level: number): number[][] {
  return parameters.digits.map((digit) => digit.filter((i) => i <= level)).filter((digit) => digit.length > 0);
}
