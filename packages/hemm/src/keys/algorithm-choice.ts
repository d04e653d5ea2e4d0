import { describeValue, FameError } from "@fame/math/internal";
import type { Algorithm } from "../algorithms/catalogue.ts";
import { type Recipe, servesAs } from "./suite.ts";

function checkHlt({ name, hlts }: Algorithm, hlt: unknown): void {
  if (hlt === undefined || hlts.some((method) => method === hlt)) return;
  throw new FameError(
    "invalid-input",
    hlts.length === 0
      ? `The ${name} algorithm has no choice of HLT. Leave out hlt (--hlt), or choose another algorithm.`
      : `The ${name} algorithm has no HLT ${describeValue(hlt)}. Choose from: ${hlts.join(", ")}.`,
  );
}

/** Refuses a shape or an HLT that the algorithm does not have. */
export function checkAlgorithm({ algorithm, shape, hlt }: Recipe): void {
  checkHlt(algorithm, hlt);
  if (shape && algorithm.shapes?.accepts(shape) === false) {
    throw new FameError(
      "shape-mismatch",
      `The ${algorithm.name} algorithm takes ${algorithm.shapes.text}, not ${shape.join("x")}. Choose another algorithm.`,
    );
  }
}

/** Refuses keys for a chain of products where no result could go into the next one. */
export function checkChain(recipe: Recipe): void {
  if (recipe.products === 1 || servesAs(recipe, "result", "left") || servesAs(recipe, "result", "right")) return;
  throw new FameError(
    "invalid-input",
    `At the shape ${recipe.shape?.join("x")}, a result of the ${recipe.algorithm.name} algorithm is not laid out as an ` +
      "operand, so no product can follow another. Leave out products (--products), or use the default algorithm.",
  );
}
