import { noiseModel, toScale } from "@fame/ckks/internal";
import { layoutOf } from "../../encodings/index.ts";
import { pack } from "../../encodings/layout.ts";
import type { MatrixMetadata } from "../../encrypted/metadata.ts";
import { type KeyProfile, toCkksLevel } from "../../keys/profile.ts";
import { cutMatrix, type Matrix, type Origin, type Region } from "../../matrix.ts";
import type { PlaintextNode } from "../../runtime/plan.ts";
import { boundOf, spectralNormOf } from "../errors/bounds.ts";
import { EXACT, FLOAT_ERROR, independentErrors, type OperandBounds } from "../errors/propagation.ts";
import { tracksNorms } from "./fresh.ts";
import { matrixBytes, type PlannedMatrix } from "./planned-matrix.ts";

/** A plaintext operand, with the bounds that an encrypted one has in its metadata. */
export interface PlainOperand extends OperandBounds {
  readonly name: string;
  /** The user's matrix over `magnitude`. */
  readonly matrix: Matrix;
  readonly magnitude: number;
  /** Where `matrix` starts in the whole operand. */
  readonly origin: Origin;
}

export function toPlainOperand(name: string, matrix: Matrix, profile: KeyProfile): PlainOperand {
  const magnitude = boundOf(matrix);
  const norm = tracksNorms(profile) ? spectralNormOf(matrix, magnitude) : Math.sqrt(matrix.data.length);
  const scaled = { ...matrix, data: matrix.data.map((x) => x / magnitude) };
  return { name, matrix: scaled, magnitude, norm, errors: EXACT, origin: { top: 0, left: 0 } };
}

/** A region of a plaintext operand. It keeps the bounds of the whole, which hold for it too. */
export function cutPlainOperand(plain: PlainOperand, region: Region): PlainOperand {
  const origin = { top: plain.origin.top + region.top, left: plain.origin.left + region.left };
  return { ...plain, matrix: cutMatrix(plain.matrix, region), origin };
}

/** A plaintext as ciphertexts of one part, at any level and scale, for adding to a matrix that is laid out `like` this. */
export function planEncoding(plain: PlainOperand, like: MatrixMetadata, level: number, scale: number): PlannedMatrix {
  const { name, matrix, magnitude, norm } = plain;
  const { parameters } = like.profile;
  const layout = layoutOf(like);
  const errors = independentErrors(Math.sqrt(noiseModel(parameters, layout.slots).encoding) / scale + FLOAT_ERROR);
  const metadata = { ...like, level, scale, magnitude, norm, errors };
  const node: PlaintextNode = {
    kind: "plaintext",
    parameters,
    target: { level: toCkksLevel(like.profile, level), scale: toScale(scale), slots: layout.slots },
    count: layout.ciphertextCount(matrix),
    slotsOf: (index) => pack(layout, matrix, index),
    operands: [],
    bytes: matrixBytes(metadata),
  };
  return { name, metadata, node };
}
