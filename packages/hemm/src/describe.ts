import { securityLimit } from "@fame/ckks";
import { FORMAT_VERSION } from "@fame/ckks/internal";
import { bitLength } from "@fame/math/internal";
import type { AlgorithmName } from "./algorithms/catalogue.ts";
import type { TransformMethod } from "./algorithms/general.ts";
import type { Role } from "./algorithms/layout.ts";
import { contentsOf, EncryptedMatrix } from "./encrypted-matrix.ts";
import { serializedBytes } from "./files/serialization.ts";
import type { Suite } from "./keys/suite.ts";
import { type Item, type ItemKind, suiteOf } from "./kinds.ts";
import type { Shape } from "./matrix.ts";

/** What a set of keys was made for, and the parameters behind that. */
export interface KeySummary {
  readonly algorithm: AlgorithmName;
  /** Where the keys serve one shape only. */
  readonly shape?: Shape;
  /** Where keygen was given one. */
  readonly hlt?: TransformMethod;
  readonly products: number;
  readonly precision: number;
  readonly ringDegree: number;
  /** The sizes in bits of the primes of Q and of P. */
  readonly primes: readonly number[];
  readonly specialPrimes: readonly number[];
  readonly digits: number;
  readonly logPQ: number;
  /** The largest log PQ with 128-bit security in this ring. */
  readonly logPQLimit: number;
  readonly secure: boolean;
}

export interface MatrixSummary extends Omit<EncryptedMatrix, "kind" | "fingerprint" | "warnings"> {
  /** On the spectral norm. */
  readonly normBound: number;
  readonly tiles: number;
  /** What it is laid out as, under a baseline algorithm. */
  readonly role?: Role;
}

/** All that a file shows without the secret key. */
export interface Description extends KeySummary {
  readonly kind: ItemKind;
  readonly formatVersion: number;
  readonly fingerprint: string;
  readonly bytes: number;
  /** For an encrypted matrix. */
  readonly matrix?: MatrixSummary;
}

export function summaryOf({ parameters, algorithm, shape, hlt, products, precision }: Suite): KeySummary {
  return {
    algorithm: algorithm.name,
    ...(shape && { shape }),
    ...(hlt && { hlt }),
    products,
    precision,
    ringDegree: parameters.n,
    primes: parameters.q.map(bitLength),
    specialPrimes: parameters.p.map(bitLength),
    digits: parameters.digits.length,
    logPQ: parameters.logPQ,
    logPQLimit: securityLimit(parameters.logN),
    secure: parameters.secure,
  };
}

export function inspect(item: Item): Description {
  const bytes = serializedBytes(item);
  const common: Description = {
    kind: item.kind,
    formatVersion: FORMAT_VERSION,
    fingerprint: item.fingerprint,
    bytes,
    ...summaryOf(suiteOf(item)),
  };
  if (!(item instanceof EncryptedMatrix)) return common;
  const { rows, cols, bound, errorBound, levelsLeft, productsLeft } = item;
  const { facts, tiles } = contentsOf(item);
  const normBound = facts.norm * facts.magnitude;
  return {
    ...common,
    matrix: {
      rows,
      cols,
      bound,
      errorBound,
      levelsLeft,
      productsLeft,
      normBound,
      tiles: tiles.length,
      ...(facts.role && { role: facts.role }),
    },
  };
}
