import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  add,
  deserialize,
  multiply,
  multiplyEntries,
  multiplyScalar,
  serialize,
  subtract,
  transpose,
} from "../index.ts";
import { requirementsOf } from "../program/analyses/requirements.ts";
import { interpret } from "../program/interpreter.ts";
import { cells } from "../testing/cell-encoding.ts";
import { flipped, largestError, matrix, product, random, zipped } from "../testing/matrices.ts";
import { session } from "../testing/session.ts";
import { ALGORITHMS, JOB_LAYOUTS } from "./index.ts";
import { pack, slotLimitsOf, unpackInto } from "./layout.ts";

ALGORITHMS.cells = cells;

/** Sides of one, two and a few entries, and around the edge of a block where the encoding has blocks. */
function shapesFor(algorithm) {
  const unit = algorithm.needsShape ? undefined : algorithm.encoding({}).blocks?.unit;
  const side = fc.constantFrom(1, 2, 3, 5, ...(unit ? [unit - 1, unit, unit + 1] : []));
  return fc.noBias(fc.tuple(side, side, side)).filter((shape) => algorithm.shapes?.accepts(shape) ?? true);
}

/** Each operation that an encoding offers at a shape: its program, its depth, its encrypted inputs and its result. */
function operationsOf(encoding, shape) {
  const [m, l, n] = shape;
  const a = { ...random(m, l, 1), role: "left" };
  const b = { ...random(l, n, 2), role: "right" };
  const row = random(1, l, 3);
  const column = random(m, 1, 4);
  const { plainProduct, transpose: transposition, repeatRow, repeatColumn, gather, dotProduct } = encoding;
  const plainSides = plainProduct ? (encoding.plainSides ?? ["left", "right"]) : [];
  const reversed = { rows: l, cols: m, data: a.data.toReversed().map((x) => -0.5 * x) };
  const reversal = {
    size: reversed,
    sources: [{ rows: m, cols: l, layout: encoding.layout() }],
    sourceOf: new Uint16Array(m * l),
    indexOf: Int32Array.from(a.data.keys()).reverse(),
    weights: new Float64Array(m * l).fill(-0.5),
    hasRepeats: false,
  };
  return [
    encoding.product && [encoding.product({ shape }), encoding.productDepth, [a, b], product(a, b)],
    plainSides.includes("left") && [plainProduct({ shape, plain: a, side: "left" }), 1, [b], product(a, b)],
    plainSides.includes("right") && [plainProduct({ shape, plain: b, side: "right" }), 1, [a], product(a, b)],
    dotProduct && [dotProduct(l), 1, [a, row], product(a, flipped(row))],
    transposition && [transposition(a), 1, [a], flipped(a)],
    m > 1 && repeatRow && [repeatRow(a), 0, [row], zipped(a, row, (_, y) => y)],
    l > 1 && repeatColumn && [repeatColumn(a), 0, [column], matrix(m, l, (i) => column.data[i])],
    gather && [gather(reversal), 1, [a], reversed],
  ].filter(Boolean);
}

function slotsOf(layout, plain) {
  return Array.from({ length: layout.ciphertextCount(plain) }, (_, index) => ({ real: pack(layout, plain, index) }));
}

/** Holds each operation to float64 on plain slots, and gives their programs. */
function checkOperations(encoding, shape) {
  const operations = operationsOf(encoding, shape);
  for (const [program, depth, inputs, expected] of operations) {
    const outputs = interpret(
      program,
      inputs.flatMap((input) => slotsOf(encoding.layout(input.role), input)),
    );
    const layout = encoding.layout("result");
    const found = matrix(expected.rows, expected.cols, () => Number.NaN);
    for (const [index, { real }] of outputs.entries()) {
      unpackInto(found, layout, index, real);
      const limits = slotLimitsOf(layout, expected, index);
      expect(real.every((x, slot) => Math.abs(x) <= shape[1] * limits[slot] + 1e-12)).toBe(true);
    }
    expect(largestError(found, expected)).toBeLessThan(1e-12);
    expect(requirementsOf(program).depth).toBe(depth);
  }
  return operations.map(([program]) => program);
}

test.for(Object.keys(JOB_LAYOUTS))(
  "a job's %s layout gives the right slots for every operation that it offers",
  (name) => {
    const encoding = JOB_LAYOUTS[name];
    const side = fc.noBias(fc.constantFrom(1, 1, 2, 3, 15, 16, 17, 65));
    const shapes = fc.tuple(side, side, side).filter(([rows, cols]) => encoding.layout().holds({ rows, cols }));
    const property = fc.property(shapes, (shape) => checkOperations(encoding, shape).length > 0);
    fc.assert(property, { seed: 1, numRuns: 12 });
  },
);

describe.each(Object.entries(ALGORITHMS))("the %s encoding", (name, algorithm) => {
  test("gives the right slots for every operation that it offers, with the keys that it asks for", () => {
    const property = fc.property(shapesFor(algorithm), (shape) => {
      const encoding = algorithm.encoding({ shape });
      const keys = Object.values(encoding.keyPrograms())
        .flat()
        .flatMap((each) => [...requirementsOf(each).keys.keys()]);
      for (const program of checkOperations(encoding, shape)) {
        expect(keys).toEqual(expect.arrayContaining([...requirementsOf(program).keys.keys()]));
      }
    });
    fc.assert(property, { seed: 1, numRuns: 12 });
  });

  test("is within errorBound under encryption, and refuses what it lacks", async () => {
    const property = fc.asyncProperty(shapesFor(algorithm), async (shape) => {
      const [m, l, n] = shape;
      const { seal, check, evalKey } = await session({ algorithm: name, shape });
      const encoding = algorithm.encoding({ shape });
      const [a, b, other, row] = [random(m, l, 1), random(l, n, 2, 7), random(m, l, 3, 0.1), random(1, l, 4)];
      const sealed = async (plain, side) => deserialize(serialize(await seal(plain, { side })));
      const [x, y, z] = [await sealed(a, "left"), await sealed(b, "right"), await sealed(other, "left")];
      const checkIf = (isOffered, pending, expected) =>
        isOffered ? check(pending, expected, 16) : expect(pending).rejects.toThrow(`${name} algorithm do not allow`);

      await check(multiply(x, y, evalKey), product(a, b));
      await check(
        add(x, z),
        zipped(a, other, (p, q) => p + q),
      );
      await check(
        subtract(other, x),
        zipped(a, other, (p, q) => q - p),
      );
      await check(
        multiplyScalar(x, -3),
        zipped(a, a, (p) => -3 * p),
      );
      await check(
        multiplyEntries(x, z, evalKey),
        zipped(a, other, (p, q) => p * q),
      );
      await check(
        multiplyEntries(x, other, evalKey),
        zipped(a, other, (p, q) => p * q),
      );
      await checkIf(encoding.plainProduct, multiply(x, b, evalKey), product(a, b));
      await checkIf(encoding.plainProduct, multiply(a, y, evalKey), product(a, b));
      await checkIf(encoding.transpose, transpose(x, evalKey), flipped(a));
      if (m > 1 && !encoding.servesAs)
        await checkIf(
          encoding.repeatRow,
          add(x, await seal(row), evalKey),
          zipped(a, row, (p, q) => p + q),
        );
    });
    await fc.assert(property, { seed: 2, numRuns: 2, endOnFailure: true });
  });
});
