import { range } from "@fame/ckks/internal";
import { ciphertextCountOf, layoutOf } from "../../encodings/index.ts";
import { pack } from "../../encodings/layout.ts";
import type { MatrixMetadata } from "../../encrypted/metadata.ts";
import { nominalScale, scaleLimit } from "../../keys/profile.ts";
import { entryProduct, plainEntryProduct } from "../../program/entrywise.ts";
import { checkMagnitude } from "../errors/bounds.ts";
import {
  addErrors,
  entryProductErrors,
  programErrors,
  rootOfPaddedEntries,
  scaleErrors,
} from "../errors/propagation.ts";
import type { PlainOperand } from "./plaintext.ts";
import { canonicalScale, type PlannedMatrix, ProgramCall } from "./planned-matrix.ts";
import { requireLevels } from "./refusals.ts";
import { divisorAt, planRescale, reduceGrownScale } from "./scaling.ts";

const OPERATION = "an entry-wise product";

type Bounds = Pick<MatrixMetadata, "magnitude" | "norm">;

function productBounds(a: MatrixMetadata, b: Bounds): Bounds {
  return {
    magnitude: checkMagnitude(a.magnitude * b.magnitude),
    norm: Math.min(a.norm * b.norm, rootOfPaddedEntries(a)),
  };
}

/** The entry-wise product of two matrices of one size that are stored the same way round. */
export function planEntryProduct(left: PlannedMatrix, right: PlannedMatrix): PlannedMatrix {
  requireLevels(1, OPERATION, left, right);
  const { profile } = left.metadata;
  const level = Math.min(left.metadata.level, right.metadata.level);
  const a = reduceGrownScale(left, level);
  const b = reduceGrownScale(right, level);
  const naturalScale = (a.metadata.scale * b.metadata.scale) / divisorAt(profile, level);
  if (naturalScale > scaleLimit(profile)) {
    requireLevels(2, `after sums of very different sizes, ${OPERATION}`, a, b);
    const rescale = (matrix: PlannedMatrix): PlannedMatrix =>
      planRescale(matrix, level - 1, canonicalScale(profile, matrix.metadata.magnitude));
    return planEntryProduct(rescale(a), rescale(b));
  }
  // Scales below the nominal one would shrink with each product, so an integer brings them back first.
  const factor = 2 ** Math.max(0, Math.round(Math.log2(nominalScale(profile) / naturalScale)));
  const program = entryProduct(layoutOf(a.metadata).slots, ciphertextCountOf(a.metadata), BigInt(factor));
  const call = new ProgramCall(program, [a, b], level);
  const errors = addErrors(
    entryProductErrors(a.metadata.errors, b.metadata.errors, a.metadata),
    scaleErrors(programErrors(call.noise()), 1 / factor),
  );
  return call.result({ ...productBounds(a.metadata, b.metadata), scale: naturalScale * factor, errors });
}

/** As `planEntryProduct`, where the plaintext is the same way round as the ciphertexts. */
export function planPlainEntryProduct(matrix: PlannedMatrix, plain: PlainOperand): PlannedMatrix {
  requireLevels(1, OPERATION, matrix);
  const { metadata } = matrix;
  const layout = layoutOf(metadata);
  const bounds = productBounds(metadata, plain);
  const scale = canonicalScale(metadata.profile, bounds.magnitude);
  const constants = range(0, ciphertextCountOf(metadata)).map((index) => ({
    values: () => ({ real: pack(layout, plain.matrix, index) }),
    dither: "entries",
    index,
  }));
  const gains = { constant: scale / metadata.scale };
  const call = new ProgramCall(plainEntryProduct(layout.slots, constants), [matrix], metadata.level, gains);
  return call.result({ ...bounds, scale, errors: addErrors(metadata.errors, programErrors(call.noise())) });
}
