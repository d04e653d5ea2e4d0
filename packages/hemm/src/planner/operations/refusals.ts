import { FameError } from "@fame/math";
import { cheapestOf } from "../../collections.ts";
import type { Encoding } from "../../encodings/encoding.ts";
import { encodingOf } from "../../encodings/index.ts";
import type { KeyProfile } from "../../keys/profile.ts";
import { type Size, sizeText } from "../../matrix.ts";
import type { PlannedMatrix } from "./planned-matrix.ts";

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** The refusal of an operation that needs more levels than the keys gave. `reason` is a whole sentence. */
export function outOfBudget({ products }: KeyProfile, reason: string): FameError {
  return new FameError(
    "budget-exhausted",
    `${reason} These keys allow ${counted(products, "product")} in a row. Make new keys with more ` +
      `(products: ${products + 1}, or fame keygen --products ${products + 1}), and encrypt again.`,
  );
}

/** Refuses unless every operand has the levels that an operation takes. */
export function requireLevels(levels: number, operation: string, ...operands: PlannedMatrix[]): void {
  const { name, metadata } = cheapestOf(operands, (operand) => operand.metadata.level);
  if (metadata.level >= levels) return;
  throw outOfBudget(
    metadata.profile,
    `The budget is used up: ${operation} takes ${counted(levels, "level")}, and ${name} has ${metadata.level} left.`,
  );
}

type OptionalOperation = "plainProduct" | "transpose" | "repeatRow";

/** One of the operations that not every encoding has, from the encoding that a matrix is in. */
export function requireOperation<Name extends OptionalOperation>(
  { metadata }: PlannedMatrix,
  name: Name,
  description: string,
): NonNullable<Encoding[Name]> {
  const operation = encodingOf(metadata)[name];
  if (operation) return operation;
  throw new FameError(
    "invalid-input",
    `Keys for the ${metadata.profile.algorithm} algorithm do not allow ${description}. Make keys with the default algorithm.`,
  );
}

export interface NamedSize extends Size {
  readonly name: string;
}

/** The refusal of two operands whose sizes do not go together. `rule` is a whole sentence. */
export function shapeMismatch(a: NamedSize, b: NamedSize, rule: string): FameError {
  return new FameError(
    "shape-mismatch",
    `The shapes do not match: ${a.name} is ${sizeText(a)} and ${b.name} is ${sizeText(b)}. ${rule}`,
  );
}
