import { sumOf } from "../../collections.ts";
import { ciphertextCountOf, layoutOf } from "../../encodings/index.ts";
import type { MatrixMetadata } from "../../encrypted/metadata.ts";
import { scaleLimit } from "../../keys/profile.ts";
import { weightedSum } from "../../program/entrywise.ts";
import { checkMagnitude } from "../errors/bounds.ts";
import { addErrors, biasErrors, FLOAT_ERROR, scaleErrors } from "../errors/propagation.ts";
import { type PlainOperand, planEncoding } from "./plaintext.ts";
import { canonicalScale, type PlannedMatrix, ProgramCall, withMetadata } from "./planned-matrix.ts";
import { outOfBudget } from "./refusals.ts";
import { planIntegerProduct, planRescale } from "./scaling.ts";

/** A term this much smaller than the other is below even float64's last place. */
const NEGLIGIBLE_RATIO = 2 ** -60;

/** One side of a sum. Its ciphertexts hold integers, and those of both sides must come to mean the same. */
interface Term {
  readonly name: string;
  readonly magnitude: number;
  readonly norm: number;
  /** As it stands. A plaintext has no such form. */
  readonly encrypted?: PlannedMatrix;
  /** The term at any scale, and at any level below its own. */
  moveTo(level: number, scale: number): PlannedMatrix;
}

function encryptedTerm(matrix: PlannedMatrix): Term {
  const { magnitude, norm } = matrix.metadata;
  const moveTo = (level: number, scale: number): PlannedMatrix => planRescale(matrix, level, scale);
  return { name: matrix.name, magnitude, norm, encrypted: matrix, moveTo };
}

function plainTerm(plain: PlainOperand, like: MatrixMetadata): Term {
  return { ...plain, moveTo: (level, scale) => planEncoding(plain, like, level, scale) };
}

/** The larger term alone, with the smaller one counted as error. */
function dropSmallTerm(small: Term, large: Term, like: MatrixMetadata): PlannedMatrix {
  const ratio = small.magnitude / large.magnitude;
  const dropped = biasErrors(ratio, small.norm, like);
  if (!large.encrypted) {
    // A plaintext has one part. Zero times the encrypted term gives it a second.
    const { magnitude } = large;
    const changes = { magnitude, scale: canonicalScale(like.profile, magnitude), errors: dropped };
    return sumTerms(encryptedTerm(planIntegerProduct(small.encrypted as PlannedMatrix, 0n, changes)), large);
  }
  const { magnitude, scale, norm, errors } = large.encrypted.metadata;
  return withMetadata(large.encrypted, {
    magnitude: magnitude * (1 + ratio),
    scale: scale * (1 + ratio),
    norm: norm + ratio * small.norm,
    errors: addErrors(errors, dropped),
  });
}

/** The sum at a level, or undefined if the terms that are already at that level cannot share a scale. */
function sumAtLevel(terms: readonly Term[], level: number, like: MatrixMetadata): PlannedMatrix | undefined {
  const magnitude = checkMagnitude(terms[0].magnitude + terms[1].magnitude);
  const shares = terms.map((term) => term.magnitude / magnitude);
  // A term at this level can only be multiplied by an integer, so it sets the scale of the sum.
  const fixedTerms = terms.map(({ encrypted }) => (encrypted?.metadata.level === level ? encrypted : undefined));
  const fixedScales = fixedTerms.map((fixed, i) => (fixed ? fixed.metadata.scale / shares[i] : 0));
  const scale = Math.max(...fixedScales) || canonicalScale(like.profile, magnitude);
  const weights = fixedScales.map((own) => (own ? scale / own : 1));
  const isWhole = (weight: number): boolean => Math.abs(Math.round(weight) / weight - 1) <= 8 * FLOAT_ERROR;
  if (scale > scaleLimit(like.profile) || !weights.every(isWhole)) return undefined;

  const operands = terms.map((term, i) => fixedTerms[i] ?? term.moveTo(level, scale * shares[i]));
  const norm = sumOf(terms.map((term, i) => term.norm * shares[i]));
  const errors = addErrors(
    ...operands.map(({ metadata }, i) => scaleErrors(metadata.errors, shares[i])),
    biasErrors(16 * FLOAT_ERROR, norm, like),
  );
  const integers = weights.map((weight) => BigInt(Math.round(weight)));
  const program = weightedSum(layoutOf(like).slots, ciphertextCountOf(like), integers);
  const atOneScale = operands.map((operand) => withMetadata(operand, { scale }));
  return new ProgramCall(program, atOneScale, level).result({ magnitude, scale, norm: Math.max(1, norm), errors });
}

/** The first term is encrypted. */
function sumTerms(a: Term, b: Term): PlannedMatrix {
  const like = (a.encrypted as PlannedMatrix).metadata;
  const [small, large] = a.magnitude < b.magnitude ? [a, b] : [b, a];
  const ratio = small.magnitude / large.magnitude;
  if (ratio < NEGLIGIBLE_RATIO) return dropSmallTerm(small, large, like);
  const level = Math.min(like.level, b.encrypted?.metadata.level ?? like.level);
  const sum = sumAtLevel([a, b], level, like) ?? (level > 0 ? sumAtLevel([a, b], level - 1, like) : undefined);
  if (sum) return sum;
  if (ratio < 2 ** -(like.profile.precision + 2)) return dropSmallTerm(small, large, like);
  throw outOfBudget(
    like.profile,
    `The scales of ${a.name} and ${b.name} differ too much to add for free, and no level is left to align them.`,
  );
}

/**
 * The sum of two matrices of one size that are stored the same way round. It is free if their scales allow; otherwise
 * both spend a level to reach a common one.
 */
export function planSum(a: PlannedMatrix, b: PlannedMatrix): PlannedMatrix {
  return sumTerms(encryptedTerm(a), encryptedTerm(b));
}

/** As `planSum`, where the plaintext is the same way round as the ciphertexts. */
export function planPlainSum(matrix: PlannedMatrix, plain: PlainOperand): PlannedMatrix {
  // The magnitude of a plaintext of zeros is nominal, and must not drown the other term.
  if (plain.matrix.data.every((entry) => entry === 0)) return matrix;
  return sumTerms(encryptedTerm(matrix), plainTerm(plain, matrix.metadata));
}
