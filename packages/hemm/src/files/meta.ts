import type { Parameters } from "@fame/ckks";
import { damaged, type Fields } from "@fame/ckks/internal";
import { ALGORITHMS, type AlgorithmName } from "../algorithms/catalogue.ts";
import { ROLES } from "../algorithms/layout.ts";
import { MAX_PRODUCTS } from "../keys/choose.ts";
import { freshLevel, layoutOf, primeLevel, type Suite, scaleLimit } from "../keys/suite.ts";
import { MAX_ENTRIES, MAX_SIDE, type Shape } from "../matrix.ts";
import { type Facts, LARGEST_MAGNITUDE, SMALLEST_MAGNITUDE, withErrorFloor } from "../tracking/facts.ts";

/** This package's part of a file's header. */
export function metaOf(suite: Suite, facts?: Facts): object {
  const { algorithm, shape, hlt, products, precision, step } = suite;
  const matrix = facts && {
    rows: facts.rows,
    cols: facts.cols,
    transposed: facts.transposed,
    role: facts.role,
    levels: facts.level,
    magnitude: facts.magnitude,
    norm: facts.norm,
    ...facts.errors,
  };
  return { algorithm: algorithm.name, shape, hlt, products, precision, step, matrix };
}

export function readSuite(parameters: Parameters, meta: Fields): Suite {
  const algorithm = ALGORITHMS[meta.oneOf("algorithm", Object.keys(ALGORITHMS) as AlgorithmName[])];
  const sides = algorithm.needsShape ? meta.object("shape") : undefined;
  const suite: Suite = {
    parameters,
    algorithm,
    shape: sides && (Object.freeze(["0", "1", "2"].map((side) => sides.integer(side, 1, MAX_SIDE))) as Shape),
    hlt: meta.oneOf("hlt", [undefined, ...algorithm.hlts]),
    products: meta.integer("products", 1, MAX_PRODUCTS),
    precision: meta.integer("precision", 1, 64),
    step: meta.integer("step", 1, 4),
  };
  if (suite.shape && algorithm.shapes?.accepts(suite.shape) === false) throw damaged("its algorithm lacks its shape");
  if (primeLevel(suite, 0) < 0 || layoutOf(suite).slots > parameters.slots)
    throw damaged("its parameters are too small for its keys");
  return suite;
}

/** Also checks that the header's tiles are the ones that such a matrix has. */
export function readFacts(suite: Suite, header: Fields): Facts {
  const fields = header.object("meta").object("matrix");
  const [rows, cols] = ["rows", "cols"].map((side) => fields.integer(side, 1, MAX_SIDE));
  const [deviation, spread, imaginary] = ["deviation", "spread", "imaginary"].map((name) =>
    fields.number(name, 0, 2 ** 32),
  );
  const facts: Facts = {
    suite,
    rows,
    cols,
    transposed: fields.oneOf("transposed", [false, true]),
    role: fields.oneOf("role", suite.algorithm.scheme ? ROLES : [undefined]),
    level: fields.integer("levels", 0, freshLevel(suite)),
    magnitude: fields.number("magnitude", SMALLEST_MAGNITUDE, LARGEST_MAGNITUDE),
    scale: Number(header.get("scale", (scale) => Number(scale) >= 1 && Number(scale) <= scaleLimit(suite))),
    norm: fields.number("norm", 1, 2 ** 32),
    errors: { deviation, spread, imaginary },
  };
  const layout = layoutOf(suite, facts.role);
  if (rows * cols > MAX_ENTRIES || !layout.holds(facts)) throw damaged("its matrix is impossibly large");
  const expected = {
    count: layout.tileCount(facts),
    level: primeLevel(suite, facts.level),
    parts: 2,
    slots: layout.slots,
  };
  for (const [name, value] of Object.entries(expected)) header.oneOf(name, [value]);
  return withErrorFloor(facts);
}
