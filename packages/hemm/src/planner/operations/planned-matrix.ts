import type { Ciphertext } from "@fame/ckks";
import { FameError } from "@fame/math";
import { ciphertextCountOf } from "../../encodings/index.ts";
import { DEVIATIONS_PER_BOUND, type MatrixMetadata, powerOfTwoAbove } from "../../encrypted/metadata.ts";
import { type KeyProfile, nominalScale, toCkksLevel } from "../../keys/profile.ts";
import { estimateNoise, type NoiseEstimate } from "../../program/analyses/noise.ts";
import { requirementsOf } from "../../program/analyses/requirements.ts";
import type { Gains, ProgramContext } from "../../program/context.ts";
import type { Program } from "../../program/program.ts";
import type { PlanNode } from "../../runtime/plan.ts";
import { withErrorFloor } from "../errors/propagation.ts";

/** With a larger error bound, over the magnitude, a result means nothing, and its slots could outgrow their room. */
const LARGEST_RELATIVE_ERROR = 0.2;

/**
 * An encrypted matrix that is planned but need not be computed yet. Planning reads metadata alone, so every refusal
 * comes before any work, and the same code says what an operation would cost before any key exists.
 */
export interface PlannedMatrix {
  /** What messages call it. */
  readonly name: string;
  readonly metadata: MatrixMetadata;
  readonly node: PlanNode;
}

/** What a matrix's ciphertexts take in memory. */
export function matrixBytes(metadata: MatrixMetadata): number {
  const { profile, level } = metadata;
  const primeCount = toCkksLevel(profile, level) + 1;
  return 2 * 8 * profile.parameters.n * primeCount * ciphertextCountOf(metadata);
}

/** A matrix that exists already. With no ciphertexts, it serves a plan that is made only for its figures. */
export function planInput(
  name: string,
  metadata: MatrixMetadata,
  ciphertexts: readonly Ciphertext[] = [],
): PlannedMatrix {
  return { name, metadata, node: { kind: "input", ciphertexts, operands: [], bytes: matrixBytes(metadata) } };
}

/** The same ciphertexts, described another way. It costs nothing. */
export function withMetadata(matrix: PlannedMatrix, changes: Partial<MatrixMetadata>): PlannedMatrix {
  return { ...matrix, metadata: { ...matrix.metadata, ...changes } };
}

/** The scale, at most the nominal one, that makes one unit of an entry a power of two. Such matrices add for free. */
export function canonicalScale(profile: KeyProfile, magnitude: number): number {
  return nominalScale(profile) * (magnitude / powerOfTwoAbove(magnitude));
}

/** Returns a result's metadata with the floor on its errors, unless they could be a large share of its bound. */
export function checkPrecision(metadata: MatrixMetadata): MatrixMetadata {
  const relativeError = DEVIATIONS_PER_BOUND * metadata.errors.deviation;
  if (relativeError <= LARGEST_RELATIVE_ERROR) return withErrorFloor(metadata);
  throw new FameError(
    "budget-exhausted",
    `The result would be mostly noise: its error could be ${relativeError.toPrecision(2)} times its bound. ` +
      "Make keys with a higher precision (--precision), and encrypt again.",
  );
}

/** The context of a program that reads these operands' ciphertexts at a level. */
export function contextFor(operands: readonly PlannedMatrix[], level: number, gains?: Gains): ProgramContext {
  const { profile } = operands[0].metadata;
  const { parameters, primesPerLevel } = profile;
  const scales = operands.flatMap(({ metadata }) =>
    new Array<number>(ciphertextCountOf(metadata)).fill(metadata.scale),
  );
  return { parameters, primesPerLevel, ckksLevel: toCkksLevel(profile, level), scales, gains };
}

/** The matrix that a program makes from some operands. It keeps the first one's name. */
export function planProgram(
  program: () => Program,
  operands: readonly PlannedMatrix[],
  context: ProgramContext,
  metadata: MatrixMetadata,
): PlannedMatrix {
  const nodes = operands.map(({ node }) => node);
  const node: PlanNode = { kind: "program", program, context, operands: nodes, bytes: matrixBytes(metadata) };
  return { name: operands[0].name, metadata, node };
}

/** One program, applied to some operands at a level. It tells the noise, from which the result's metadata follows. */
export class ProgramCall {
  readonly #program: Program;
  readonly #operands: readonly PlannedMatrix[];
  readonly #level: number;
  readonly #context: ProgramContext;

  constructor(program: Program, operands: readonly PlannedMatrix[], level: number, gains?: Gains) {
    this.#program = program;
    this.#operands = operands;
    this.#level = level;
    this.#context = contextFor(operands, level, gains);
  }

  noise(): NoiseEstimate {
    return estimateNoise(this.#program, this.#context);
  }

  /** The result. Its metadata is that of the first operand, with these changes. */
  result(changes: Partial<MatrixMetadata>): PlannedMatrix {
    const level = this.#level - requirementsOf(this.#program).depth;
    const metadata = checkPrecision({ ...this.#operands[0].metadata, level, ...changes });
    return planProgram(() => this.#program, this.#operands, this.#context, metadata);
  }
}
