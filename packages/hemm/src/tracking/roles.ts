import { describeValue, FameError } from "@fame/math/internal";
import type { Role } from "../algorithms/layout.ts";
import { layoutOf, type Suite, servesAs } from "../keys/suite.ts";
import { type Size, sizeText } from "../matrix.ts";
import type { Side } from "../program/program.ts";
import type { Facts } from "./facts.ts";

// A baseline's client pads, skews or duplicates each operand for its side, and the result has a third layout. The slots
// cannot show which they hold, so each matrix carries its role, and every operation checks it.

const SIDES: readonly Side[] = ["left", "right"];

const NAMES: Readonly<Record<Role, string>> = {
  left: "was encrypted as a left operand",
  right: "was encrypted as a right operand",
  result: "is the result of a product",
};

/** The role of a matrix that is about to be encrypted. Its size decides, unless both sides have that size. */
export function roleFor(suite: Suite, size: Size, side: Side | undefined): Role | undefined {
  if (side !== undefined && !SIDES.includes(side))
    throw new FameError(
      "invalid-input",
      `The side (side, --side) must be "left" or "right", not ${describeValue(side)}.`,
    );
  const { algorithm, shape } = suite;
  if (!shape) return undefined;
  const fitting = (side ? [side] : SIDES).filter((role) => layoutOf(suite, role).holds(size));
  if (fitting.length === 0) {
    const [m, l, n] = shape;
    const sizes = algorithm.scheme ? ` The left operand is ${m}x${l}, and the right one ${l}x${n}.` : "";
    throw new FameError(
      "shape-mismatch",
      `These keys are for the shape ${shape.join("x")}, and a ${sizeText(size)} matrix does not fit` +
        `${side && sizes ? ` on the ${side}` : ""}.${sizes} Make keys for its shape.`,
    );
  }
  if (fitting.length > 1 && !servesAs(suite, "left", "right")) {
    throw new FameError(
      "invalid-input",
      `The ${algorithm.name} algorithm lays out its two operands differently, and a ${sizeText(size)} matrix could be ` +
        'either. Say which: side: "left" or "right" (--side).',
    );
  }
  return algorithm.scheme && fitting[0];
}

/** Refuses an operand of a matrix product that is not laid out for its side. */
export function requireSide({ suite, role }: Facts, side: Side): void {
  if (!role || servesAs(suite, role, side)) return;
  const cure = role === "result" ? "Decrypt it and encrypt it" : "Encrypt it again";
  throw new FameError(
    "wrong-kind",
    `The ${side} operand ${NAMES[role]}, and the ${suite.algorithm.name} algorithm lays out a ${side} operand ` +
      `differently. ${cure} with side: "${side}" (--side ${side}), or use the default algorithm, which has one layout.`,
  );
}

/** Refuses to combine, slot by slot, two matrices whose entries are in different slots. */
export function requireSameLayout(a: Facts, b: Facts, operation: string): void {
  if (!a.role || !b.role || servesAs(a.suite, a.role, b.role)) return;
  throw new FameError(
    "wrong-kind",
    `In ${operation}, one matrix ${NAMES[a.role]} and the other ${NAMES[b.role]}, and the ${a.suite.algorithm.name} ` +
      "algorithm lays those out differently. Use the default algorithm, which has one layout.",
  );
}
