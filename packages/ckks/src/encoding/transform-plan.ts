import { checkInteger, FameError } from "@fame/math/internal";
import { range } from "../core/parameters.ts";

/** Baby-step giant-step: diagonal stride * (g * babySteps + b) is baby step b of giant step g. */
export interface StepSplit {
  readonly babySteps: number;
  /** What every offset is a multiple of. Default: 1. */
  readonly stride?: number;
}

/** The rotations that a linear transform makes. */
export interface TransformPlan {
  /** The hoisted rotations of the input that some diagonal uses, in ascending order. It may hold 0. */
  readonly babies: readonly number[];
  /** The giant steps that some diagonal uses, as multiples of `giantStep`, in ascending order. */
  readonly giants: readonly number[];
  readonly giantStep: number;
  /** How many times a partial sum is rotated. Horner's rule runs inward from each end, so two keys serve them all. */
  readonly giantRotations: number;
  /** The distinct steps that need a key. */
  readonly rotations: readonly number[];
  /** Which giant step an offset belongs to. */
  giantOf(offset: number): number;
}

/** The rotations for diagonals at these offsets. With no `split`, every diagonal is a baby step. */
export function planTransform(offsets: readonly number[], split?: StepSplit): TransformPlan {
  if (offsets.length === 0) throw new FameError("invalid-input", "A linear transform needs at least one diagonal.");
  const { babySteps = 1, stride = 1 } = split ?? {};
  checkInteger("babySteps", babySteps, 1, 2 ** 16);
  checkInteger("stride", stride, 1, 2 ** 16);
  const misaligned = offsets.find((offset) => !Number.isInteger(offset / stride));
  if (misaligned !== undefined) {
    throw new FameError(
      "invalid-input",
      `A diagonal's offset must be a multiple of ${stride}, the stride, not ${misaligned}.`,
    );
  }
  const giantStep = split ? babySteps * stride : 0;
  const giantOf = (offset: number): number => (split ? Math.floor(offset / giantStep) : 0);
  const sortDistinct = (values: number[]): number[] => [...new Set(values)].sort((a, b) => a - b);
  const babies = sortDistinct(offsets.map((offset) => offset - giantOf(offset) * giantStep));
  const giants = sortDistinct(offsets.map(giantOf));
  const rightRotations = Math.max(0, -giants[0]);
  const leftRotations = Math.max(0, giants[giants.length - 1]);
  const rotations = babies.filter((step) => step !== 0);
  if (leftRotations > 0) rotations.push(giantStep);
  if (rightRotations > 0) rotations.push(-giantStep);
  return { babies, giants, giantStep, giantRotations: rightRotations + leftRotations, rotations, giantOf };
}

/** The giant steps on one side of zero, from the outermost in: [3, 2, 1] or [-2, -1]. */
export function giantsInHornerOrder({ giants }: TransformPlan, side: 1 | -1): number[] {
  const outermost = side > 0 ? giants[giants.length - 1] : giants[0];
  const count = Math.max(0, side * outermost);
  return range(0, count).map((i) => side * (count - i));
}
