import { expandedBytes, fileBytes, type Outline, toScale } from "@fame/ckks/internal";
import { totalMemory } from "@fame/math/internal";
import { TILE } from "./algorithms/layout.ts";
import { type KeySummary, summaryOf } from "./describe.ts";
import { metaOf } from "./files/meta.ts";
import { chooseSuite, type KeyOptions } from "./keys/choose.ts";
import { inventoryOf } from "./keys/inventory.ts";
import { layoutOf, primeLevel, servesAs } from "./keys/suite.ts";
import type { Shape } from "./matrix.ts";
import { existing, type Job, memoryFor } from "./operations/job.ts";
import { planProduct } from "./operations/product.ts";
import type { Side } from "./program/program.ts";
import { RUNTIME_BYTES } from "./resources.ts";
import { errorBoundOf, type Facts, freshFacts, powerOfTwoAbove } from "./tracking/facts.ts";

/** What keys and one product would take, worked out with no key. */
export interface Plan extends KeySummary {
  /** The product that the sizes and errors are for. Default: 64 x 64 x 64. */
  readonly shape: Shape;
  readonly switchingKeys: number;
  readonly fileBytes: Readonly<Record<"secretKey" | "publicKey" | "evalKey" | "left" | "right" | "result", number>>;
  /** Modelled, for a process that loads the evaluation key and both operands and multiplies. */
  readonly peakMemoryBytes: number;
  /** Whether that is within this machine's memory. */
  readonly fitsMemory: boolean;
  /** The result's bound and error bound, for operands whose entries are at most 1 in size. Both scale with the operands. */
  readonly bound: number;
  readonly errorBound: number;
  /** The error bound over the bound after all the `products`, each further one with a square matrix. */
  readonly finalRelativeError: number;
}

function matrixBytes(facts: Facts): number {
  const { suite } = facts;
  const layout = layoutOf(suite);
  const outline: Outline = {
    kind: "ciphertext",
    count: layout.tileCount(facts),
    level: primeLevel(suite, facts.level),
    parts: 2,
    slots: layout.slots,
    scale: toScale(facts.scale).toExponential(),
  };
  return fileBytes(suite.parameters, outline, metaOf(suite, facts));
}

/** Refuses what cannot be reached, as `generateKeys` would. */
export function plan(options: KeyOptions = {}): Plan {
  const suite = chooseSuite(options);
  const shape = options.shape ?? [TILE, TILE, TILE];
  const [m, l, n] = shape;
  const operand = (rows: number, cols: number, side: Side): Job =>
    existing({ ...freshFacts(suite, { rows, cols }, 1), role: suite.algorithm.scheme && side }, []);
  const [left, right] = [operand(m, l, "left"), operand(l, n, "right")];
  const first = planProduct(left, right);
  // Errors do not depend on the outer sides past one tile, so the chain is planned on one.
  let last = first.facts;
  for (let done = 1; done < suite.products; done++) {
    if (!suite.shape) {
      const cut = { rows: Math.min(m, TILE), cols: n };
      last = planProduct(existing({ ...last, ...cut }, []), operand(n, Math.min(n, TILE), "right")).facts;
    } else if (l === n && servesAs(suite, "result", "left")) last = planProduct(existing(last, []), right).facts;
    else if (l === m) last = planProduct(left, existing(last, [])).facts;
  }
  const keys = inventoryOf(suite);
  const keyBytes = (outline: Outline): number => fileBytes(suite.parameters, outline, metaOf(suite));
  const peakMemoryBytes = Math.round(RUNTIME_BYTES + memoryFor(first, expandedBytes(suite.parameters, keys)));
  return {
    ...summaryOf(suite),
    shape,
    switchingKeys: keys.length,
    fileBytes: {
      secretKey: keyBytes({ kind: "secret-key" }),
      publicKey: keyBytes({ kind: "public-key" }),
      evalKey: keyBytes({ kind: "evaluation-key", keys }),
      left: matrixBytes(left.facts),
      right: matrixBytes(right.facts),
      result: matrixBytes(first.facts),
    },
    peakMemoryBytes,
    fitsMemory: peakMemoryBytes <= totalMemory(),
    bound: powerOfTwoAbove(first.facts.magnitude),
    errorBound: errorBoundOf(first.facts),
    finalRelativeError: errorBoundOf(last) / powerOfTwoAbove(last.magnitude),
  };
}
