import fc from "fast-check";
import { add, encrypt, multiply, multiplyEntries, multiplyScalar, subtract, transpose } from "../index.ts";
import { flipped, matrix, product, random, zipped } from "./matrices.ts";

const pick = (...values) => fc.noBias(fc.constantFrom(...values));

/** The data that a noise model is most likely to be wrong about, beside random data. */
export const PATTERNS = {
  random: (rows, cols, seed) => random(rows, cols, seed),
  constant: (rows, cols) => matrix(rows, cols, () => 1),
  positive: (rows, cols, seed) => zipped(random(rows, cols, seed), random(rows, cols, seed), (x) => 0.75 + x / 4),
  alternating: (rows, cols) => matrix(rows, cols, (i, j) => ((i + j) % 2 ? -1 : 1)),
  equalRows: (rows, cols, seed) => zipped({ rows, cols, data: [] }, random(1, cols, seed), (_, y) => y),
  spike: (rows, cols) => matrix(rows, cols, (i, j) => (i + j === 0 ? 1 : 1.1e-7)),
  dent: (rows, cols) => matrix(rows, cols, (i, j) => (i + j === 0 ? 1 - 3e-9 : 1)),
  tileSpikes: (rows, cols) => matrix(rows, cols, (i, j) => (i % 64 === 0 && j % 64 === 0 ? 1 : 0)),
};

const ONE_SIGN = ["constant", "constant", "constant", "constant", "positive", "positive", "dent", "spike"];

const SHORT_SIDES = [1, 1, 2, 3, 17, 63, 64, 64, 65];
const LONG_SIDES = [1000, 2048, 4096, 4096];

function leaf(rows, cols, encrypted) {
  return fc.record({
    op: fc.constant("input"),
    rows: fc.constant(rows),
    cols: fc.constant(cols),
    key: encrypted ? pick("publicKey", "secretKey") : fc.constant(undefined),
    // A long sum is where errors that are alike show, so its operands are mostly of one sign.
    pattern: pick(...Object.keys(PATTERNS), ...(rows * cols >= 1000 ? ONE_SIGN : [])),
    size: pick(1, 1, 1, 1, -1, 0.3, 7, 1e-3, 1e-30),
    seed: fc.integer({ min: 1, max: 1000 }),
  });
}

const node = (op, ...operands) => fc.record({ op: fc.constant(op), operands: fc.tuple(...operands) });

/** Two operands of which one at least is encrypted. */
function pair(op, left, right, depth) {
  return pick("left", "right", "both").chain((encrypted) =>
    node(
      op,
      encrypted === "right" ? leaf(...left, false) : expression(...left, depth - 1),
      encrypted === "left" ? leaf(...right, false) : expression(...right, depth - 1),
    ),
  );
}

/** Trees whose value is an encrypted matrix of this size. */
function expression(rows, cols, depth, innerSides = SHORT_SIDES) {
  if (depth === 0) return leaf(rows, cols, true);
  const entryWise = (op) => pick(rows, 1).chain((other) => pair(op, [rows, cols], [other, cols], depth));
  const matrixProduct = () =>
    pick(...innerSides).chain((inner) => pair("multiply", [rows, inner], [inner, cols], depth));
  if (innerSides === LONG_SIDES) return matrixProduct();
  return pick(
    () => leaf(rows, cols, true),
    matrixProduct,
    matrixProduct,
    () => entryWise("add"),
    () => entryWise("subtract"),
    () => entryWise("multiplyEntries"),
    () => node("transpose", expression(cols, rows, depth - 1)),
    () => node("multiplyScalar", expression(rows, cols, depth - 1), pick(-1, 0, 0.1, 3, 1024)),
  ).chain((make) => make());
}

/** `count` seeded trees. One in `longEvery` ends in a product whose inner side is in the thousands. */
export function randomExpressions(seed, count, longEvery) {
  return Array.from({ length: count }, (_, index) => {
    const isLong = index % longEvery === 0;
    const sides = isLong ? pick(1, 2, 64) : pick(...SHORT_SIDES);
    const trees = fc
      .tuple(sides, sides, isLong ? pick(1, 1, 2) : pick(2, 3))
      .chain(([rows, cols, depth]) => expression(rows, cols, depth, isLong ? LONG_SIDES : SHORT_SIDES));
    return fc.sample(fc.noBias(trees), { seed: seed * 100_003 + index, numRuns: 1 })[0];
  });
}

const OPERATIONS = {
  multiply: [multiply, product],
  add: [add, (a, b) => zipped(a, b, (x, y) => x + y)],
  subtract: [subtract, (a, b) => zipped(a, b, (x, y) => x - y)],
  multiplyEntries: [multiplyEntries, (a, b) => zipped(a, b, (x, y) => x * y)],
  transpose: [transpose, flipped],
  multiplyScalar: [(a, factor) => multiplyScalar(a, factor), (a, factor) => zipped(a, a, (x) => x * factor)],
};

/** A tree's value, under encryption and in float64. `onResult` is given both for each operation. */
export async function evaluate(tree, keys, onResult) {
  if (typeof tree === "number") return { value: tree, exact: tree };
  if (tree.op === "input") {
    const unit = PATTERNS[tree.pattern](tree.rows, tree.cols, tree.seed);
    const exact = { ...unit, data: unit.data.map((x) => x * tree.size) };
    return { value: tree.key ? await encrypt(exact, keys[tree.key]) : exact, exact };
  }
  const operands = [];
  for (const operand of tree.operands) operands.push(await evaluate(operand, keys, onResult));
  const [underEncryption, inFloat64] = OPERATIONS[tree.op];
  const value = await underEncryption(...operands.map((operand) => operand.value), keys.evalKey);
  const exact = inFloat64(...operands.map((operand) => operand.exact));
  await onResult(value, exact, tree);
  return { value, exact };
}
