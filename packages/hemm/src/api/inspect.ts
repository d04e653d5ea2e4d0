import { securityLimit } from "@fame/ckks";
import { FORMAT_VERSION } from "@fame/ckks/internal";
import { bitLength } from "@fame/math/internal";
import { type EncryptedMatrix, isEncryptedMatrix, unwrapMatrix } from "../encrypted/encrypted-matrix.ts";
import { type Item, type ItemKind, profileOf } from "../encrypted/items.ts";
import type { Role } from "../encrypted/metadata.ts";
import type { AlgorithmName, KeyProfile, TransformMethod } from "../keys/profile.ts";
import type { Shape } from "../matrix.ts";
import { serializedBytes } from "./serialization.ts";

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
  /** The number of CKKS ciphertexts. */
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

export function summarizeKeys({ parameters, algorithm, shape, hlt, products, precision }: KeyProfile): KeySummary {
  return {
    algorithm,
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

function summarizeMatrix(matrix: EncryptedMatrix): MatrixSummary {
  const { rows, cols, bound, errorBound, levelsLeft, productsLeft } = matrix;
  const { metadata, ciphertexts } = unwrapMatrix(matrix);
  const { norm, magnitude, role } = metadata;
  return {
    rows,
    cols,
    bound,
    errorBound,
    levelsLeft,
    productsLeft,
    normBound: norm * magnitude,
    tiles: ciphertexts.length,
    ...(role && { role }),
  };
}

export function inspect(item: Item): Description {
  const bytes = serializedBytes(item);
  return {
    kind: item.kind,
    formatVersion: FORMAT_VERSION,
    fingerprint: item.fingerprint,
    bytes,
    ...summarizeKeys(profileOf(item)),
    ...(isEncryptedMatrix(item) && { matrix: summarizeMatrix(item) }),
  };
}
