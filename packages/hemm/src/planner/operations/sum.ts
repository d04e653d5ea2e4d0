import { sumOf } from "../../collections.ts";
import { ciphertextCountOf, layoutOf } from "../../encodings/index.ts";
import type { MatrixMetadata } from "../../encrypted/metadata.ts";
import { nominalScale, scaleLimit } from "../../keys/profile.ts";
import type { Norms } from "../../matrix.ts";
import { weightedSum } from "../../program/entrywise.ts";
import { checkMagnitude } from "../errors/bounds.ts";
import { deriveNorms, mapNorms } from "../errors/norms.ts";
import { addErrors, biasErrors, FLOAT_ERROR, scaleErrors } from "../errors/propagation.ts";
import { outOfBudget, unlessLacking } from "./budget.ts";
import { type PlainOperand, planEncoding } from "./plaintext.ts";
import { canonicalScale, type PlannedMatrix, ProgramCall, withMetadata } from "./planned-matrix.ts";
import { planIntegerProduct, planRescale } from "./scaling.ts";

/** A term this much smaller than the other is below even float64's last place. */
const NEGLIGIBLE_RATIO = 2 ** -60;
/** A sum's scale may be this many times the nominal one before its terms are planned again at smaller scales. */
const TOLERATED_GROWTH = 16;

/** One side of a sum. Its ciphertexts hold integers, and those of both sides must come to mean the same. */
interface Term {
  readonly name: string;
  readonly magnitude: number;
  readonly norms: Norms;
  /** As it stands. A plaintext has no such form. */
  readonly encrypted?: PlannedMatrix;
  /** The term at any scale: at a level below its own, or at its own if it is adjustable. */
  moveTo(level: number, scale: number): PlannedMatrix;
}

function encryptedTerm(matrix: PlannedMatrix): Term {
  const { name, metadata, atScale } = matrix;
  const moveTo = (level: number, scale: number): PlannedMatrix =>
    atScale && level === metadata.level ? atScale(scale) : planRescale(matrix, level, scale);
  return { name, magnitude: metadata.magnitude, norms: metadata.norms, encrypted: matrix, moveTo };
}

function plainTerm(plain: PlainOperand, like: MatrixMetadata): Term {
  return { ...plain, moveTo: (level, scale) => planEncoding(plain, like, level, scale) };
}

/** The larger term alone, with the smaller one counted as error. */
function dropSmallTerm(small: Term, large: Term, like: MatrixMetadata): PlannedMatrix {
  const ratio = small.magnitude / large.magnitude;
  const dropped = biasErrors(ratio, small.norms);
  if (!large.encrypted) {
    // A plaintext has one part. Zero times the encrypted term gives it a second.
    const { magnitude } = large;
    const changes = { magnitude, scale: canonicalScale(like.profile, magnitude), errors: dropped };
    return sumTerms(encryptedTerm(planIntegerProduct(small.encrypted as PlannedMatrix, 0n, changes)), large);
  }
  const { magnitude, scale, norms, errors } = large.encrypted.metadata;
  return withMetadata(large.encrypted, {
    magnitude: magnitude * (1 + ratio),
    scale: scale * (1 + ratio),
    norms: deriveNorms(
      like,
      mapNorms((name) => norms[name] + ratio * small.norms[name]),
    ),
    errors: addErrors(errors, dropped),
  });
}

/** Two terms, and the level at which they are added. */
interface Addition {
  readonly terms: readonly Term[];
  readonly level: number;
  readonly like: MatrixMetadata;
}

/**
 * The sum, or undefined if its fixed terms cannot share a scale. A fixed term is used as it stands. It can only be
 * multiplied by an integer, so it sets the scale of the sum. With none, the sum has `freeScale` or the canonical one.
 */
function trySum(
  addition: Addition,
  fixedTerms: readonly (PlannedMatrix | undefined)[],
  freeScale?: number,
): PlannedMatrix | undefined {
  const { terms, level, like } = addition;
  const magnitude = checkMagnitude(terms[0].magnitude + terms[1].magnitude);
  const shares = terms.map((term) => term.magnitude / magnitude);
  const fixedScales = fixedTerms.map((fixed, i) => (fixed ? fixed.metadata.scale / shares[i] : 0));
  const scale = Math.max(...fixedScales) || (freeScale ?? canonicalScale(like.profile, magnitude));
  const weights = fixedScales.map((own) => (own ? scale / own : 1));
  const isWhole = (weight: number): boolean => Math.abs(Math.round(weight) / weight - 1) <= 8 * FLOAT_ERROR;
  if (scale > scaleLimit(like.profile) || !weights.every(isWhole)) return undefined;

  const operands = terms.map((term, i) => fixedTerms[i] ?? term.moveTo(level, scale * shares[i]));
  const norms = deriveNorms(
    like,
    mapNorms((name) => sumOf(terms.map((term, i) => term.norms[name] * shares[i]))),
  );
  const errors = addErrors(
    ...operands.map(({ metadata }, i) => scaleErrors(metadata.errors, shares[i])),
    biasErrors(16 * FLOAT_ERROR, norms),
  );
  const integers = weights.map((weight) => BigInt(Math.round(weight)));
  const program = weightedSum(layoutOf(like).slots, ciphertextCountOf(like), integers);
  const atOneScale = operands.map((operand) => withMetadata(operand, { scale }));
  return new ProgramCall(program, atOneScale, level).result({ magnitude, scale, norms, errors });
}

/** The sum at a level, if there is one. Adjustable terms are planned again only if they do not fit as they stand. */
function sumAtLevel(addition: Addition): PlannedMatrix | undefined {
  const { terms, level, like } = addition;
  const standing = terms.map(({ encrypted }) => (encrypted?.metadata.level === level ? encrypted : undefined));
  const rigid = standing.map((matrix) => (matrix?.atScale ? undefined : matrix));
  const asTheyStand = trySum(addition, standing);
  const isGood = asTheyStand && asTheyStand.metadata.scale <= TOLERATED_GROWTH * nominalScale(like.profile);
  const canAdjust = standing.some((matrix) => matrix?.atScale);
  const adjusted = canAdjust && !isGood ? unlessLacking("precision", () => trySum(addition, rigid)) : undefined;
  const sum = adjusted ?? asTheyStand;
  if (!sum || rigid.some(Boolean)) return sum;
  return { ...sum, atScale: (scale) => trySum(addition, rigid, scale) as PlannedMatrix };
}

/** The first term is encrypted. */
function sumTerms(a: Term, b: Term): PlannedMatrix {
  const like = (a.encrypted as PlannedMatrix).metadata;
  const [small, large] = a.magnitude < b.magnitude ? [a, b] : [b, a];
  const ratio = small.magnitude / large.magnitude;
  if (ratio < NEGLIGIBLE_RATIO) return dropSmallTerm(small, large, like);
  const terms = [a, b];
  const level = Math.min(like.level, b.encrypted?.metadata.level ?? like.level);
  const sum =
    sumAtLevel({ terms, level, like }) ?? (level > 0 ? sumAtLevel({ terms, level: level - 1, like }) : undefined);
  if (sum) return sum;
  if (ratio < 2 ** -(like.profile.precision + 2)) return dropSmallTerm(small, large, like);
  throw outOfBudget(
    like.profile,
    `The scales of ${a.name} and ${b.name} differ too much to add for free, and no level is left to align them.`,
  );
}

/**
 * The sum of the slots of two matrices of one size that are stored the same way round. It is free if their scales allow;
 * otherwise both spend a level to reach a common one.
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
