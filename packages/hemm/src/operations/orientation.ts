import { FameError } from "@fame/math";
import { tiled } from "../algorithms/layout.ts";
import { tileTranspose } from "../algorithms/tile/rearrange.ts";
import { layoutOf, productDepth, type Suite } from "../keys/suite.ts";
import { addedBy, summed } from "../tracking/propagation.ts";
import { type Job, requireLevels, reread, Step } from "./job.ts";

export function requireTiles(suite: Suite, operation: string): void {
  if (layoutOf(suite) === tiled) return;
  throw new FameError(
    "invalid-input",
    `Keys for the ${suite.algorithm.name} algorithm do not allow ${operation}. Make keys with the default algorithm.`,
  );
}

/** The transpose, by changing how the tiles are read. Free. */
export function marked(job: Job): Job {
  return reread(job, { transposed: !job.facts.transposed });
}

/** The same matrix, with its tiles holding it the other way round. Takes a level. */
export function restored(job: Job, operation: string): Job {
  requireLevels(1, `transposing an operand of ${operation}`, job);
  const { facts } = job;
  const step = new Step(tileTranspose(facts), [job], facts.level);
  const errors = summed(facts.errors, addedBy(step.estimate(), 1, tiled.tileCount(facts)));
  return step.giving({ rows: facts.cols, cols: facts.rows, transposed: !facts.transposed, errors });
}

/** Moves the entries if that costs no product, so that the result can be added to others with no key. Else marks it. */
export function planTranspose(job: Job): Job {
  const { suite, level, transposed } = job.facts;
  requireTiles(suite, "a transpose");
  return !transposed && level % productDepth(suite) > 0 ? restored(marked(job), "a transpose") : marked(job);
}

/** Two matrices with their tiles the same way round. The one with more levels pays. */
export function alike(a: Job, b: Job, operation: string): [Job, Job] {
  if (a.facts.transposed === b.facts.transposed) return [a, b];
  const first = a.facts.level === b.facts.level ? a.facts.transposed : a.facts.level > b.facts.level;
  return first ? [restored(a, operation), b] : [a, restored(b, operation)];
}
