import { rescaling, weightedSum } from "../algorithms/entrywise.ts";
import { divisorAt } from "../analysis/setting.ts";
import { layoutOf, nominalScale, primeLevel } from "../keys/suite.ts";
import { canonicalScale, checkMagnitude, type Facts } from "../tracking/facts.ts";
import { addedBy, biasOf, summed } from "../tracking/propagation.ts";
import { type Job, reread, Step } from "./job.ts";

export function tileCountOf(facts: Facts): number {
  return layoutOf(facts.suite).tileCount(facts);
}

/** What the Rescale from a level divides by. */
export function divisorFrom({ suite }: Facts, level: number): number {
  return divisorAt(suite, primeLevel(suite, level));
}

/** The same matrix at a lower level and any scale. The error's check is left to the sum that this is part of. */
export function rescaledTo(job: Job, level: number, scale: number): Job {
  const { facts } = job;
  const wanted = (scale / facts.scale) * divisorFrom(facts, level + 1);
  const factor = Math.round(wanted);
  const step = new Step(rescaling(layoutOf(facts.suite).slots, tileCountOf(facts), BigInt(factor)), [job], level + 1);
  const estimate = step.estimate();
  const ratio = (estimate.scale / scale) ** 2;
  const rounding = addedBy({
    ...estimate,
    realVariance: estimate.realVariance * ratio,
    imaginaryVariance: estimate.imaginaryVariance * ratio,
  });
  const errors = summed(facts.errors, rounding, biasOf(Math.abs(factor / wanted - 1), facts.norm, facts));
  return reread(step.giving({ scale }), { errors });
}

/** Brings a scale that sums have grown back down, if a level that would be dropped anyway can pay for it. */
export function tamed(job: Job, level: number): Job {
  const { suite, scale, magnitude } = job.facts;
  if (job.facts.level <= level || scale <= 2 * nominalScale(suite)) return job;
  return rescaledTo(job, level, canonicalScale(suite, magnitude));
}

/** The size of the factor goes into the magnitude, so only a sign or a zero touches the tiles. It takes no level. */
export function planScalarProduct(job: Job, factor: number): Job {
  const { facts } = job;
  const magnitude = factor === 0 ? facts.magnitude : checkMagnitude(facts.magnitude * Math.abs(factor));
  if (factor > 0) return reread(job, { magnitude });
  const program = weightedSum(layoutOf(facts.suite).slots, tileCountOf(facts), [BigInt(Math.sign(factor))]);
  return new Step(program, [job], facts.level).giving({ magnitude });
}
