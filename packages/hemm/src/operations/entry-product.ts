import { range } from "@fame/ckks/internal";
import { entryProduct, plainEntryProduct } from "../algorithms/entrywise.ts";
import { pack } from "../algorithms/layout.ts";
import { layoutOf, nominalScale, scaleLimit } from "../keys/suite.ts";
import { canonicalScale, checkMagnitude, type Facts } from "../tracking/facts.ts";
import { addedBy, entryProductErrors, type Operand, paddedRoot, scaled, summed } from "../tracking/propagation.ts";
import { type Job, requireLevels, Step } from "./job.ts";
import type { Plain } from "./plain.ts";
import { divisorFrom, rescaledTo, tamed, tileCountOf } from "./scaling.ts";

const OPERATION = "an entry-wise product";

function bounds(a: Facts, b: Operand & { magnitude: number }): Pick<Facts, "magnitude" | "norm"> {
  return { magnitude: checkMagnitude(a.magnitude * b.magnitude), norm: Math.min(a.norm * b.norm, paddedRoot(a)) };
}

/** The operands have their tiles the same way round. */
export function planEntryProduct(left: Job, right: Job): Job {
  requireLevels(1, OPERATION, left, right);
  const { suite } = left.facts;
  const level = Math.min(left.facts.level, right.facts.level);
  const [a, b] = [tamed(left, level), tamed(right, level)];
  const natural = (a.facts.scale * b.facts.scale) / divisorFrom(a.facts, level);
  if (natural > scaleLimit(suite)) {
    requireLevels(2, `after sums of very different sizes, ${OPERATION}`, a, b);
    const [x, y] = [a, b].map((job) => rescaledTo(job, level - 1, canonicalScale(suite, job.facts.magnitude)));
    return planEntryProduct(x, y);
  }
  // Scales below the nominal one would shrink with each product, so an integer brings them back first.
  const factor = 2 ** Math.max(0, Math.round(Math.log2(nominalScale(suite) / natural)));
  const step = new Step(entryProduct(layoutOf(suite).slots, tileCountOf(a.facts), BigInt(factor)), [a, b], level);
  const errors = summed(
    entryProductErrors(a.facts.errors, b.facts.errors, a.facts),
    scaled(addedBy(step.estimate()), 1 / factor),
  );
  return step.giving({ ...bounds(a.facts, b.facts), scale: natural * factor, errors });
}

/** The plaintext is the same way round as the tiles. */
export function planPlainEntryProduct(job: Job, plain: Plain): Job {
  requireLevels(1, OPERATION, job);
  const { facts } = job;
  const layout = layoutOf(facts.suite, facts.role);
  const known = bounds(facts, plain);
  const scale = canonicalScale(facts.suite, known.magnitude);
  const constants = range(0, tileCountOf(facts)).map((tile) => ({
    values: () => ({ real: pack(layout, plain.matrix, tile) }),
    dither: "entries",
    index: tile,
  }));
  const step = new Step(plainEntryProduct(layout.slots, constants), [job], facts.level, {
    constant: scale / facts.scale,
  });
  return step.giving({ ...known, scale, errors: summed(facts.errors, addedBy(step.estimate())) });
}
