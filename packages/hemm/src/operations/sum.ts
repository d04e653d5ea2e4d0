import { weightedSum } from "../algorithms/entrywise.ts";
import { TILE, tilesAcross } from "../algorithms/layout.ts";
import { tileBroadcast } from "../algorithms/tile/rearrange.ts";
import { layoutOf, scaleLimit } from "../keys/suite.ts";
import { canonicalScale, checkMagnitude, type Facts, FLOAT_ERROR } from "../tracking/facts.ts";
import { addedBy, biasOf, scaled, summed } from "../tracking/propagation.ts";
import { type Job, outOfBudget, reread, Step } from "./job.ts";
import { requireTiles, restored } from "./orientation.ts";
import { encoded, type Plain } from "./plain.ts";
import { rescaledTo, tileCountOf } from "./scaling.ts";

/** A term this much smaller than the other is below even float64's last place. */
const INVISIBLE = 2 ** -60;

/** One side of a sum. Its tiles hold integers, and those of both sides must come to mean the same. */
interface Term {
  readonly magnitude: number;
  readonly norm: number;
  /** As it stands. A plaintext has no such form. */
  readonly job?: Job;
  /** A plaintext of zeros. Its magnitude is nominal, and must not drown the other term. */
  readonly isZero?: boolean;
  /** At a level below the job's, and any scale. */
  at(level: number, scale: number): Job;
}

export function encryptedTerm(job: Job): Term {
  return { ...job.facts, job, at: (level, scale) => rescaledTo(job, level, scale) };
}

export function plainTerm(plain: Plain, like: Facts): Term {
  const isZero = plain.matrix.data.every((entry) => entry === 0);
  return { ...plain, isZero, at: (level, scale) => encoded(plain, like, level, scale) };
}

/** The larger term alone, with the other counted as error. */
function without(small: Term, large: Term, like: Facts): Job {
  const ratio = small.magnitude / large.magnitude;
  const lost = biasOf(ratio, small.norm, like);
  if (!large.job) {
    // A plaintext has one part. Zero times the encrypted term gives it a second.
    const { magnitude } = large;
    const zero = new Step(
      weightedSum(layoutOf(like.suite).slots, tileCountOf(like), [0n]),
      [small.job as Job],
      like.level,
    );
    return planSum(
      encryptedTerm(zero.giving({ magnitude, scale: canonicalScale(like.suite, magnitude), errors: lost })),
      large,
    );
  }
  const { magnitude, scale, norm, errors } = large.job.facts;
  const grown = { magnitude: magnitude * (1 + ratio), scale: scale * (1 + ratio), norm: norm + ratio * small.norm };
  return reread(large.job, { ...grown, errors: summed(errors, lost) });
}

/** The sum at a level, or undefined if the terms that are already there cannot share a scale. */
function sumAt(terms: readonly Term[], level: number, like: Facts): Job | undefined {
  const magnitude = checkMagnitude(terms[0].magnitude + terms[1].magnitude);
  const shares = terms.map((term) => term.magnitude / magnitude);
  // A term at this level can only be multiplied by an integer, so it sets the scale of the sum.
  const fixed = terms.map(({ job }, i) => (job?.facts.level === level ? job.facts.scale / shares[i] : undefined));
  const scale = Math.max(...fixed.map((own) => own ?? 0)) || canonicalScale(like.suite, magnitude);
  const ratios = fixed.map((own) => (own ? scale / own : 1));
  const mismatch = Math.max(...ratios.map((ratio) => Math.abs(Math.round(ratio) / ratio - 1)));
  if (scale > scaleLimit(like.suite) || mismatch > 8 * FLOAT_ERROR) return undefined;

  const jobs = terms.map((term, i) => (fixed[i] ? (term.job as Job) : term.at(level, scale * shares[i])));
  const weights = ratios.map((ratio) => BigInt(Math.round(ratio)));
  const norm = terms.reduce((sum, term, i) => sum + term.norm * shares[i], 0);
  const errors = summed(
    ...jobs.map(({ facts }, i) => scaled(facts.errors, shares[i])),
    biasOf(16 * FLOAT_ERROR, norm, like),
  );
  const program = weightedSum(layoutOf(like.suite).slots, tileCountOf(like), weights);
  return new Step(
    program,
    jobs.map((job) => reread(job, { scale })),
    level,
  ).giving({ magnitude, scale, norm: Math.max(1, norm), errors });
}

/** Free if the scales allow; otherwise both terms spend a level to reach a common one. The first term is encrypted. */
export function planSum(a: Term, b: Term): Job {
  if (b.isZero) return a.job as Job;
  const like = (a.job as Job).facts;
  const [small, large] = a.magnitude < b.magnitude ? [a, b] : [b, a];
  const ratio = small.magnitude / large.magnitude;
  if (ratio < INVISIBLE) return without(small, large, like);
  const level = Math.min(like.level, b.job?.facts.level ?? like.level);
  const sum = sumAt([a, b], level, like) ?? (level > 0 ? sumAt([a, b], level - 1, like) : undefined);
  if (sum) return sum;
  if (ratio < 2 ** -(like.suite.precision + 2)) return without(small, large, like);
  throw outOfBudget(
    like.suite,
    "These matrices' scales differ too much to add for free, and no level is left to align them.",
  );
}

/** A row vector, repeated down to `rows` rows. It takes no level, unless its tiles hold it as a column. */
export function planBroadcast(vector: Job, rows: number): Job {
  requireTiles(vector.facts.suite, "adding a row vector");
  const upright = vector.facts.transposed ? restored(vector, "the sum") : vector;
  const { facts } = upright;
  const step = new Step(tileBroadcast(tileCountOf(facts), tilesAcross(rows)), [upright], facts.level);
  // Each slot gets the noise of all 64 rows, and the same noise is then in every row.
  const copies = Math.sqrt(TILE * tilesAcross(rows));
  const row = summed(scaled(facts.errors, Math.sqrt(TILE)), addedBy(step.estimate()));
  const errors = { ...scaled(row, copies), deviation: Math.min(row.spread, row.deviation * Math.sqrt(TILE)) };
  return step.giving({ rows, norm: facts.norm * copies, errors });
}
